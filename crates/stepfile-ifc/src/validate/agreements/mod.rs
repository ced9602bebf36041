//! Sixteen rules of buildingSMART's validation service, under the ids that it gives them.
//!
//! Each check follows the rule's feature file and step code in the repository buildingSMART/ifc-gherkin-rules. Where
//! it departs from them, a comment says why. The service does not accept IFC4X1 and IFC4X2; they count as IFC4 here.

mod breakdown;
mod elements;
mod epsg;
mod georeferencing;
mod project;
mod standard_sets;

use super::findings::Findings;
use super::structure::Structure;

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    project::check(structure, found);
    breakdown::check(structure, found);
    elements::check(structure, found);
    georeferencing::check(structure, found);
    standard_sets::check(structure, found);
}
