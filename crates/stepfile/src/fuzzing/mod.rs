//! Generators of STEP files, for fuzzing and property tests of any code that reads them.
//!
//! [`WellFormed`] is a conforming file together with what it must read as. [`NearMiss`] is such a file
//! after a few mishaps. Both implement [`Arbitrary`](arbitrary::Arbitrary), so a fuzz target can take them
//! as its argument, and both can be made from a seed in an ordinary test.
//!
//! ```
//! use stepfile::fuzzing::{NearMiss, OwnedItem, WellFormed};
//! use stepfile::{Document, Options};
//!
//! for seed in 0..10 {
//!     let file = WellFormed::from_seed(seed);
//!     let read: Vec<_> = Document::parse(file.bytes())?.items().map(OwnedItem::from).collect();
//!     assert_eq!(read, file.items());
//!
//!     assert!(Options::new().recover(true).parse(NearMiss::from_seed(seed).bytes()).is_ok());
//! }
//! # Ok::<(), stepfile::Error>(())
//! ```

mod dice;
#[doc(hidden)]
pub mod laws;
mod near_miss;
mod owned_item;
mod pen;
mod values;
mod well_formed;

pub use near_miss::NearMiss;
pub use owned_item::OwnedItem;
pub use well_formed::WellFormed;
