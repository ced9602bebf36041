//! Searches upwards from an object through everything that it is within.
//!
//! Thousands of objects share one storey, and in a faulty file a chain of parents may be as long as the file. So each
//! search remembers its answer for every object that it passed, and the next search stops when it reaches one of them.

use crate::ifc::IfcObjectDefinition;
use crate::spatial::enclosing_object;
use foldhash::HashMap;
use stepfile::Result;

/// The answers to one question: which is the nearest object, from this one upwards, that passes some test?
#[derive(Default)]
pub(super) struct Nearest<'m>(HashMap<IfcObjectDefinition<'m>, Option<IfcObjectDefinition<'m>>>);

impl<'m> Nearest<'m> {
    /// The nearest object that `object` is within and that passes. `test` must be the same in each call.
    pub(super) fn above(
        &mut self,
        object: IfcObjectDefinition<'m>,
        test: impl Fn(IfcObjectDefinition<'m>) -> Result<bool>,
    ) -> Result<Option<IfcObjectDefinition<'m>>> {
        let mut passed = Vec::new();
        let result = self.climb(object, test, &mut passed);
        for parent in passed {
            match result {
                Ok(answer) => self.0.insert(parent, answer),
                // Nothing is remembered after an error, so that the next search meets it and reports it too.
                Err(_) => self.0.remove(&parent),
            };
        }
        result
    }

    fn climb(
        &mut self,
        mut object: IfcObjectDefinition<'m>,
        test: impl Fn(IfcObjectDefinition<'m>) -> Result<bool>,
        passed: &mut Vec<IfcObjectDefinition<'m>>,
    ) -> Result<Option<IfcObjectDefinition<'m>>> {
        while let Some(parent) = enclosing_object(object)? {
            if let Some(&answer) = self.0.get(&parent) {
                return Ok(answer);
            }
            // Until the search ends, the answer is "none". That is what a cycle finds when it comes back here.
            self.0.insert(parent, None);
            passed.push(parent);
            if test(parent)? {
                return Ok(Some(parent));
            }
            object = parent;
        }
        Ok(None)
    }
}
