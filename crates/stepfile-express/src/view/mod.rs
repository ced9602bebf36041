//! The public handles on a model.

/// Makes handles equal when they are the same thing of the same schema, and shows them by `$shown`.
macro_rules! identity {
    ($handle:ident, |$this:ident| $key:expr, $shown:expr) => {
        impl $handle<'_> {
            fn key(self) -> impl Eq + std::hash::Hash {
                let $this = self;
                $key
            }
        }

        impl PartialEq for $handle<'_> {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.key() == other.key()
            }
        }

        impl Eq for $handle<'_> {}

        impl std::hash::Hash for $handle<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::hash::Hash::hash(&self.key(), state);
            }
        }

        impl std::fmt::Debug for $handle<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let $this = *self;
                write!(f, "{}({})", stringify!($handle), $shown)
            }
        }
    };
}

mod aggregate;
mod attribute;
mod defined;
mod entity;
mod ty;

pub use aggregate::Aggregate;
pub use attribute::{Attribute, Inverse};
pub use defined::{DefinedType, Enumeration, Select};
pub use entity::Entity;
pub use ty::Type;
