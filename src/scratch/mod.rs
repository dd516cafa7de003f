//! Work that may be larger than memory: its budget, temporary files, and the external sort.

mod machine;
mod map;
mod resources;
mod sort;
mod spill;

pub(crate) use map::{MapKey, MapValue, SpillMap};
pub(crate) use resources::{Resources, budget_for_matrices, budget_of, matrix_memory};
#[cfg(feature = "import")]
pub(crate) use sort::SortKey;
pub(crate) use sort::{Sorted, Sorter};
#[cfg(feature = "import")]
pub(crate) use spill::Records;
pub(crate) use spill::{Scratch, Spill, unsplit};
