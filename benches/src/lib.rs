//! What the benchmarks share.

use std::borrow::Cow;
use stepfile::{Document, Id, Visitor};

/// Takes in every value, so that none of the decoding can be optimised away.
#[derive(Default)]
struct Checksum(u64);

impl Checksum {
    fn add(&mut self, bits: u64) {
        self.0 = self.0.wrapping_add(bits);
    }

    fn add_text(&mut self, text: Cow<'_, str>) {
        self.add(std::hint::black_box(&*text).len() as u64);
    }
}

impl Visitor<'_> for Checksum {
    fn start_record(&mut self, name: Cow<'_, str>) {
        self.add_text(name);
    }

    fn start_typed(&mut self, name: Cow<'_, str>) {
        self.add_text(name);
    }

    fn integer(&mut self, integer: i64) {
        self.add(integer as u64);
    }

    fn real(&mut self, real: f64) {
        self.add(real.to_bits());
    }

    fn string(&mut self, text: Cow<'_, str>) {
        self.add_text(text);
    }

    fn enumeration(&mut self, item: Cow<'_, str>) {
        self.add_text(item);
    }

    fn binary(&mut self, digits: Cow<'_, str>) {
        self.add_text(digits);
    }

    fn reference(&mut self, id: Id) {
        self.add(id.get());
    }
}

/// Decodes every number, string and name through a [`Visitor`], on all threads.
pub fn visit_all(document: &Document<'_>) -> u64 {
    let sums = document.instances().map_batches(|batch| {
        let mut sum = Checksum::default();
        batch.for_each(|instance| instance.visit(&mut sum));
        sum.0
    });
    sums.into_iter().fold(0, u64::wrapping_add)
}

/// Builds and drops the value tree of every instance, on all threads.
pub fn build_all(document: &Document<'_>) -> u64 {
    let count = |batch: stepfile::Instances<'_>| {
        batch.map(|instance| std::hint::black_box(instance.values()).len() as u64).sum::<u64>()
    };
    document.instances().map_batches(count).into_iter().sum()
}
