//! Permutations of the addresses.

use super::{Address, Value};

/// Swaps, made one after another. The default renames nothing.
#[derive(Clone, Default)]
pub struct Renaming(Vec<(Address, Address)>);

impl Renaming {
    /// All that keep each address in its group, beginning with the default. If they would be over `most`, the later
    /// addresses of a group stay as they are.
    pub fn all_within(groups: &[Vec<Address>], most: usize) -> Vec<Renaming> {
        let mut all = vec![Renaming::default()];
        for group in groups {
            for (count, &last) in group.iter().enumerate() {
                if all.len() * (count + 1) > most {
                    break;
                }
                let keeping_last = all.clone();
                for &earlier in &group[..count] {
                    all.extend(keeping_last.iter().map(|renaming| renaming.then_swapping(earlier, last)));
                }
            }
        }
        all
    }

    fn then_swapping(&self, first: Address, second: Address) -> Renaming {
        Renaming([&self.0[..], &[(first, second)]].concat())
    }

    pub fn address(&self, address: Address) -> Address {
        self.0.iter().fold(address, |address, &(first, second)| address.swapped(first, second))
    }

    pub fn value(&self, value: &Value) -> Value {
        self.0.iter().fold(value.clone(), |value, &(first, second)| value.swapped(first, second))
    }
}
