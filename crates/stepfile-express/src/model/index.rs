//! Entities and defined types by name.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use super::{EntityDef, Model, TypeDef, TypeRef};
use crate::error::Result;
use crate::limits::MAX_DECLARATIONS;
use crate::name::{Caseless, Name};

/// An open-addressed hash table. A `HashMap` would need keys of its own, and so an allocation for each name.
#[derive(Default)]
pub(super) struct Index {
    /// Their number is a power of two, and at most half of them are in use.
    buckets: Vec<Bucket>,
    state: RandomState,
}

#[derive(Clone, Copy)]
enum Bucket {
    Empty,
    Entity(u16),
    Type(u16),
}

const _: () = assert!(MAX_DECLARATIONS <= u16::MAX as usize);

impl Index {
    pub(super) fn new(declarations: usize) -> Self {
        let len = (2 * declarations.min(MAX_DECLARATIONS) + 1).next_power_of_two();
        Self { buckets: vec![Bucket::Empty; len], state: RandomState::default() }
    }
}

impl Model {
    /// What `name` stands for, or else the empty bucket where it belongs.
    fn probe(&self, name: &str) -> Result<TypeRef, usize> {
        let mut at = self.index.state.hash_one(Caseless(name)) as usize;
        loop {
            at &= self.index.buckets.len() - 1;
            let (declared, found) = match self.index.buckets[at] {
                Bucket::Empty => return Err(at),
                Bucket::Entity(entity) => (self.entity(entity.into()).name, TypeRef::Entity(entity.into())),
                Bucket::Type(ty) => (self.defined(ty.into()).name, TypeRef::Defined(ty.into())),
            };
            if self.spells(declared, name) {
                return Ok(found);
            }
            at += 1;
        }
    }

    fn declare(&mut self, name: Name, bucket: Bucket) -> Result<()> {
        if self.entities.len() + self.types.len() == MAX_DECLARATIONS {
            return Err(self.fault(name, &format!("takes the schema past {MAX_DECLARATIONS} entities and types")));
        }
        let Err(at) = self.probe(self.str(name)) else { return Err(self.fault(name, "is declared twice")) };
        self.index.buckets[at] = bucket;
        Ok(())
    }

    pub(crate) fn declare_entity(&mut self, name: Name) -> Result<()> {
        self.declare(name, Bucket::Entity(self.entities.len() as u16))?;
        self.entities.push(EntityDef { name, ..EntityDef::default() });
        Ok(())
    }

    pub(crate) fn declare_type(&mut self, name: Name) -> Result<()> {
        self.declare(name, Bucket::Type(self.types.len() as u16))?;
        self.types.push(TypeDef::new(name));
        Ok(())
    }

    pub(crate) fn find(&self, name: &str) -> Option<TypeRef> {
        self.probe(name).ok()
    }

    pub(crate) fn named_type(&self, name: Name) -> Result<TypeRef> {
        self.find(self.str(name)).ok_or_else(|| self.fault(name, "is not declared"))
    }

    pub(crate) fn named_entity(&self, name: Name) -> Result<u32> {
        match self.named_type(name)? {
            TypeRef::Entity(entity) => Ok(entity),
            _ => Err(self.fault(name, "is a type, but an entity is needed here")),
        }
    }
}
