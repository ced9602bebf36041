//! What a select admits through nested selects and subtypes, worked out on first use.

use super::{Model, TypeRef};

pub(crate) struct Closure {
    pub entities: Bits,
    /// The defined types whose name may wrap a value.
    pub types: Bits,
}

pub(crate) struct Bits(Vec<u64>);

impl Bits {
    pub(crate) fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    pub(crate) fn contains(&self, bit: u32) -> bool {
        self.0[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    /// Sets a bit, and says whether it was clear before.
    pub(crate) fn insert(&mut self, bit: u32) -> bool {
        let new = !self.contains(bit);
        self.0[bit as usize / 64] |= 1 << (bit % 64);
        new
    }
}

impl Model {
    pub(crate) fn closure(&self, select: u32) -> &Closure {
        self.defined(select).closure.get_or_init(|| Box::new(self.explore(select)))
    }

    fn explore(&self, select: u32) -> Closure {
        let mut closure = Closure { entities: Bits::new(self.entities.len()), types: Bits::new(self.types.len()) };
        let mut entered = Bits::new(self.types.len());
        let mut pending = vec![TypeRef::Select(select)];
        while let Some(ty) = pending.pop() {
            match ty {
                TypeRef::Select(select) if entered.insert(select) => {
                    pending.extend(&self.choices[self.defined(select).items.range()]);
                }
                TypeRef::Entity(entity) if closure.entities.insert(entity) => {
                    let subtypes = &self.entity_lists[self.entity(entity).subtypes.range()];
                    pending.extend(subtypes.iter().copied().map(TypeRef::Entity));
                }
                TypeRef::Defined(ty) => {
                    if !matches!(self.defined(ty).underlying, TypeRef::Select(_)) {
                        closure.types.insert(ty);
                    }
                    pending.push(self.defined(ty).resolved);
                }
                _ => {}
            }
        }
        closure
    }
}
