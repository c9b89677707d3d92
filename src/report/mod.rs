//! Everything that the user reads.
//!
//! | Part | What it gives the reader |
//! |---|---|
//! | `print`, `layout` | Terms, and text of a given width. All the others use these. |
//! | `diagnostics` | Errors and warnings |
//! | `derivation`, `refinement`, `induction` | Why a claim holds, and what a failed proof lacks |
//! | `witness` | Why a claim fails |
//! | `verdict`, `html` | Lemmas with that evidence, in each format |
//! | `normalize`, `linear` | The results of `normalize` and `linearize` |
//! | `certificate` | Proofs for `verify` |

pub mod certificate;
pub mod derivation;
pub mod diagnostics;
pub mod html;
pub mod induction;
pub mod layout;
pub mod linear;
pub mod normalize;
pub mod print;
mod refinement;
pub mod verdict;
pub mod witness;

#[derive(Clone, Copy)]
pub struct Look {
    pub width: usize,
    pub color: bool,
}

impl Default for Look {
    fn default() -> Self {
        Look { width: 100, color: false }
    }
}
