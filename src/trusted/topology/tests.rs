use super::*;

const VARIABLES: u32 = 7;

/// Bit `point` is set if the set holds the point whose bits are the values of the variables.
fn truth_table(set: &Set) -> u128 {
    let holds = |point: &u32| {
        let mut rest = set.clone();
        while let Some((variable, low, high)) = rest.split() {
            rest = if point >> variable & 1 == 1 { high } else { low };
        }
        rest.is_everything()
    };
    (0..1 << VARIABLES).filter(holds).map(|point| 1 << point).sum()
}

fn table_of_variable(variable: u32) -> u128 {
    (0..1u32 << VARIABLES).filter(|point| point >> variable & 1 == 1).map(|point| 1 << point).sum()
}

fn table_for_some(table: u128, variable: u32) -> u128 {
    let (up, distance) = (table_of_variable(variable), 1 << variable);
    table | (table & up) >> distance | (table & !up) << distance
}

#[test]
fn operations_agree_with_truth_tables_across_collections() {
    let mut random = fastrand::Rng::with_seed(1);
    let diagrams = Diagrams::new(Budget::default());
    let mut pool = vec![(diagrams.constant(false), 0), (diagrams.constant(true), u128::MAX)];
    pool.extend((0..VARIABLES).map(|variable| (diagrams.variable(variable).unwrap(), table_of_variable(variable))));
    let fixed = pool.len();
    let mut tables = std::collections::HashSet::new();
    for _ in 0..30_000 {
        let [(first, left), (second, right)] = [(); 2].map(|()| pool[random.usize(..pool.len())].clone());
        assert_eq!(first.within(&second).unwrap(), left & !right == 0);
        let (set, table) = match random.u8(..8) {
            0 => (first.and(&second), left & right),
            1 => (first.or(&second), left | right),
            2 => (first.without(&second), left & !right),
            3 => {
                let [one, other] = [(); 2].map(|()| random.u32(..VARIABLES));
                let both = diagrams.variable(one).unwrap().and(&diagrams.variable(other).unwrap()).unwrap();
                (first.exists(&both), table_for_some(table_for_some(left, one), other))
            }
            // Exclusive or keeps the pool from decaying to constants.
            _ => (first.or(&second).unwrap().without(&first.and(&second).unwrap()), left ^ right),
        };
        let set = set.unwrap();
        assert_eq!(truth_table(&set), table);
        assert!(pool.iter().all(|(other, other_table)| (*other == set) == (*other_table == table)));
        tables.insert(table);
        pool.push((set, table));
        if pool.len() > 60 {
            pool.swap_remove(random.usize(fixed..pool.len()));
        }
        if random.u8(..100) == 0 {
            diagrams.collect();
        }
    }
    assert!(tables.len() > 10_000, "only {} different sets were tried", tables.len());
}

/// The first `pairs` variables equal the next `pairs`, which takes over `2^pairs` nodes.
fn equal_words(diagrams: &Diagrams, first: u32, pairs: u32) -> Set {
    let mut set = diagrams.constant(true);
    for variable in first..first + pairs {
        let [one, other] = [variable, variable + pairs].map(|variable| diagrams.variable(variable).unwrap());
        set = set.without(&one.without(&other).unwrap().or(&other.without(&one).unwrap()).unwrap()).unwrap();
    }
    set
}

#[test]
fn garbage_is_collected_during_long_work() {
    let diagrams = Diagrams::new(Budget::default());
    for first in 0..50 {
        assert_eq!(equal_words(&diagrams, first, 13).node_count(), (3 << 13) - 1);
    }
    assert!(diagrams.capacity() <= 1 << 19);
}

#[test]
fn counts_and_paths_are_exact() {
    let (manager, labels) = (Manager::new(4, Budget::default()), Labels::default());
    // The numbers of connected graphs, and of initially connected directed graphs, on four labelled nodes.
    for (symmetric, connected) in [(true, 38u32), (false, 2432)] {
        let mut space =
            Space::new(&manager, &labels, &Assumption { constraints: Vec::new(), symmetric, lossy: false }).unwrap();
        let paths = [1, 2, 3].map(|to| Literal { multi_hop: true, ..Literal::new(Address(0), Address(to), true) });
        let set = space.cube(&paths).unwrap();
        assert_eq!(space.count(&set).unwrap(), connected.into());
    }
}

#[test]
fn a_store_holds_as_many_decision_nodes_as_the_limit_allows() {
    let diagrams = Diagrams::new(Budget { most_ids: 20, ..Budget::default() });
    let held: Vec<Set> = (0..20).map(|variable| diagrams.variable(variable).unwrap()).collect();
    assert!(diagrams.variable(19).unwrap() == held[19]);
    assert_eq!(diagrams.variable(20).err(), Some(too_complex()));
}
