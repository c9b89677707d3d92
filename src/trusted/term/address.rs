//! The addresses of nodes, which both values and labels hold.

/// A declared address, or `?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u8);

impl Address {
    pub const UNKNOWN: Address = Address(u8::MAX);

    pub fn swapped(self, first: Address, second: Address) -> Address {
        match self {
            _ if self == first => second,
            _ if self == second => first,
            _ => self,
        }
    }

    pub fn is_known(self) -> bool {
        self != Address::UNKNOWN
    }
}
