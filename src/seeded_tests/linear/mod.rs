//! The symbolic summands and the linear form, on random protocols.

mod printed;
mod protocols;
mod summands;
