//! The habits of one run. No one mix of them finds every fault, so each run draws its own.

use super::links::{Nodes, Scope, below, some_member};
use super::stepper::Offer;
use super::traits::{each_trait, mixed};
use fastrand::Rng;

const LONGEST_RUN: usize = 20_000;

pub struct Temperament {
    /// Most faults need only a few nodes, and among many those few seldom meet. The others stay out of the run.
    pub cast: Nodes,
    /// The probability that a link within the cast is up.
    pub density: f64,
    pub has_loops: bool,
    /// The probabilities that a move changes the topology, and under `lossy` that a link fails for a step.
    pub change_rate: f64,
    pub loss_rate: f64,
    /// In moves.
    pub length: usize,
    /// It decides which traits and which parts are favoured.
    taste: u64,
    /// A favoured one is this many times as likely.
    trait_bias: f64,
    part_bias: f64,
    /// The same for a part that the last step has changed.
    pub haste: f64,
}

fn one_of<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[below(random, options.len())]
}

impl Temperament {
    /// A run that goes on from another mostly keeps its cast.
    pub fn draw(random: &mut Rng, scope: &Scope, inherited: Option<Nodes>) -> Temperament {
        let cast = inherited.filter(|_| random.u8(..8) > 0).unwrap_or_else(|| draw_cast(random, scope.everyone()));
        let size = cast.count_ones().max(2) as usize;
        let neighbours = one_of(random, &[1.0, 1.5, 2.0, 2.0, 3.0, 4.0, size as f64 / 2.0, size as f64]);
        let rounds = one_of(random, &[6, 12, 12, 24, 24, 48, 96]) * if random.u8(..64) == 0 { 32 } else { 1 };
        Temperament {
            cast,
            density: (neighbours / (size - 1) as f64).min(one_of(random, &[0.5, 0.75, 1.0])),
            has_loops: random.u8(..16) == 0,
            change_rate: one_of(random, &[0.0, 0.03, 0.1, 0.1, 0.2, 0.3, 0.5]),
            loss_rate: one_of(random, &[0.0, 0.02, 0.1, 0.3, 0.6]),
            length: (rounds * size).min(LONGEST_RUN),
            taste: random.u64(..),
            trait_bias: one_of(random, &[1.0, 3.0, 10.0]),
            part_bias: one_of(random, &[1.0, 1.0, 4.0, 20.0]),
            haste: one_of(random, &[1.0, 1.0, 5.0, 25.0]),
        }
    }

    pub fn weight(&self, part: usize, offer: &Offer) -> f64 {
        let factors = each_trait(offer.look.traits).map(|bit| self.factor(self.trait_bias, (1, bit)));
        let weight = self.factor(self.part_bias, (0, part as u32)) * factors.product::<f64>();
        if offer.needs_loss { weight * self.loss_rate } else { weight }
    }

    fn factor(&self, bias: f64, thing: (u8, u32)) -> f64 {
        match mixed((self.taste, thing)) % 4 {
            0 => bias,
            1 => 1.0 / bias,
            _ => 1.0,
        }
    }
}

fn draw_cast(random: &mut Rng, everyone: Nodes) -> Nodes {
    let all = everyone.count_ones() as usize;
    let size = one_of(random, &[3, 4, 4, 5, 6, 8, all / 2, all, all, all]).clamp(all.min(2), all);
    let mut cast = 0;
    for _ in 0..size {
        cast |= some_member(random, everyone & !cast).map_or(0, |node| 1 << node);
    }
    cast
}
