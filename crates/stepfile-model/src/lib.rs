//! A STEP file together with its EXPRESS schema, whichever that is: attributes by name, inverse attributes, and edits
//! that the schema checks. `stepfile-ifc` and `stepfile-product` are built on this crate.
//!
//! ```
//! use stepfile_model::{Model, View, express::Schema, stepfile::Document};
//!
//! let schema = Schema::parse(
//!     "SCHEMA garden;
//!        ENTITY bed; name: STRING; INVERSE plants: SET OF plant FOR grows_in; END_ENTITY;
//!        ENTITY plant; height: REAL; grows_in: bed; END_ENTITY;
//!      END_SCHEMA;",
//! )?;
//! let text = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=BED('North');#2=PLANT(0.4,#1);ENDSEC;END-ISO-10303-21;";
//! let mut model = Model::new(Document::from_bytes(text)?, schema);
//!
//! model.set(2, "height", 0.6)?;
//! assert!(model.set(2, "height", "tall").is_err());
//! for plant in model.get::<View>(1)?.inverse("plants")? {
//!     assert_eq!(plant.required::<f64>("height")?, 0.6);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate `stepfile-views` generates a Rust type for each entity of a schema, with a getter for each attribute.

mod decode;
mod edit;
mod inverse;
mod macros;
mod model;
mod suggest;
mod view;
mod views;

pub use stepfile;
pub use stepfile_express as express;

pub use decode::{Decode, List, Logical};
pub use inverse::Inverse;
pub use model::{Model, SchemaSource};
pub use view::{TypedView, View};
pub use views::Views;

/// What the generated views and the other crates of this project need. Like every item that the documentation hides,
/// this may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::decode::{Encode, Field, parse_item};
    pub use crate::model::Extension;
    pub use crate::suggest::did_you_mean;
}
