//! Expands `BASED_ON`, so that the model knows only plain enumerations and selects.

use std::mem::discriminant;

use foldhash::HashSet;

use crate::error::Result;
use crate::model::{Budget, Model, TypeRef};
use crate::name::{Caseless, Name};
use crate::syntax::tree::{Choices, DefinedType, Underlying};

pub(super) struct Extensions<'t> {
    types: &'t [DefinedType],
    bases: Vec<Option<usize>>,
    extensions: Vec<Vec<usize>>,
    budget: Budget,
}

fn choices(ty: &DefinedType) -> Option<&Choices> {
    match &ty.underlying {
        Underlying::Enumeration(choices) | Underlying::Select(choices) => Some(choices),
        Underlying::Type(_) => None,
    }
}

impl<'t> Extensions<'t> {
    pub(super) fn new(model: &Model, types: &'t [DefinedType]) -> Result<Self> {
        let (mut bases, mut extensions) = (vec![None; types.len()], vec![Vec::new(); types.len()]);
        for (at, ty) in types.iter().enumerate() {
            let Some(name) = choices(ty).and_then(|choices| choices.based_on) else { continue };
            let fits = |base: &DefinedType| {
                discriminant(&base.underlying) == discriminant(&ty.underlying)
                    && choices(base).is_some_and(|choices| choices.extensible)
            };
            match model.named_type(name)? {
                TypeRef::Defined(base) if fits(&types[base as usize]) => {
                    bases[at] = Some(base as usize);
                    extensions[base as usize].push(at);
                }
                _ => return Err(model.fault(name, "is not an EXTENSIBLE type of the same kind")),
            }
        }
        Ok(Self { types, bases, extensions, budget: Budget::default() })
    }

    /// The items or members of a type: first those of its bases, then its own, then those of its extensions, each once.
    pub(super) fn domain(&mut self, model: &Model, ty: u32) -> Result<Vec<Name>> {
        let ty = ty as usize;
        let name = self.types[ty].name;
        let mut family = vec![ty];
        while let Some(base) = self.bases[family[family.len() - 1]] {
            if family.len() > self.types.len() {
                return Err(model.fault(self.types[base].name, "is based on itself"));
            }
            family.push(base);
        }
        family.reverse();
        let mut next = family.len() - 1;
        while let Some(&member) = family.get(next) {
            family.extend(&self.extensions[member]);
            next += 1;
        }

        let mut seen = HashSet::default();
        let mut domain = Vec::new();
        for choices in family.into_iter().filter_map(|member| choices(&self.types[member])) {
            self.budget.spend(1 + choices.names.len(), model, name)?;
            domain.extend(choices.names.iter().filter(|&&item| seen.insert(Caseless(model.str(item)))));
        }
        Ok(domain)
    }
}
