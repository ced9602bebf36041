//! Copies an instance, with all that it refers to, into a model.

use crate::{Model, View};
use foldhash::HashMap;
use stepfile::{Id, Result, Value};

/// Units and curves are nested only a few levels deep. This limit also ends a cycle.
pub(super) const DEEPEST: usize = 64;

/// Gives the values for the copy of an instance, with the references of the original. It is also shown the model that
/// is copied into.
pub(super) type ValuesOf<'f, 'm> = &'f dyn Fn(View<'m>, &Model) -> Result<Vec<Value<'m>>>;

/// Remembers the copy of each instance, so that none is copied twice.
#[derive(Default)]
pub(super) struct Copier(HashMap<Id, Id>);

impl Copier {
    pub(super) fn copy<'m>(&mut self, view: View<'m>, into: &mut Model, values_of: ValuesOf<'_, 'm>) -> Result<Id> {
        let copy = self.copy_at(0, view, into, values_of);
        into.learn_new_types();
        copy
    }

    fn copy_at<'m>(
        &mut self,
        depth: usize,
        view: View<'m>,
        into: &mut Model,
        values_of: ValuesOf<'_, 'm>,
    ) -> Result<Id> {
        if let Some(&copy) = self.0.get(&view.id()) {
            return Ok(copy);
        } else if depth > DEEPEST {
            return Err(view.fault("not-supported", format!("{view} is defined by itself, or by too many others")));
        }
        let mut values = values_of(view, into)?;
        let mut pending: Vec<_> = values.iter_mut().rev().collect();
        while let Some(value) = pending.pop() {
            match value {
                Value::List(items) => pending.extend(items.iter_mut().rev()),
                Value::Ref(id) => {
                    let missing =
                        || view.fault("dangling-reference", format!("{view} refers to {id}, which is missing"));
                    let target = view.model().view(*id).ok_or_else(missing)?;
                    *id = self.copy_at(depth + 1, target, into, values_of)?;
                }
                _ => {}
            }
        }
        let type_name = view.type_name();
        let copy = into.unchecked().add(&type_name, values)?;
        self.0.insert(view.id(), copy);
        Ok(copy)
    }
}
