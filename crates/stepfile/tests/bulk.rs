//! The operations that split a large file among threads: the check of references, renumbering and removing.

mod common;

use common::{file, findings, tolerant, written, written_as};
use stepfile::{Document, Error, Format, Id};

/// Enough instances of about 80 bytes for several segments of the table.
const COUNT: u64 = 30_000;

/// The numbers of the instances that refer to an undefined id. The last is at the very end of the file.
const DANGLING: [u64; 4] = [1, 12_345, 12_346, COUNT];

/// Instance `number`, with ids chosen by `id_of`. Undefined ids come from the numbers above `COUNT`. The lengths vary,
/// so that references lie across the boundaries of blocks in every way.
fn line(number: u64, id_of: impl Fn(u64) -> u64) -> String {
    let (own, next) = (id_of(number), id_of(number % COUNT + 1));
    let padding = "x".repeat((number % 67) as usize);
    if let Some(place) = DANGLING.iter().position(|&dangling| dangling == number) {
        return format!("#{own}=D(#{},#{next});\n", id_of(COUNT + 1 + place as u64 % 3));
    }
    match number % 4 {
        0 => format!("#{own}=A('room #999999999 {padding}',(#{next},#{own}));\n"),
        1 => format!("#{own}=B('it''s {padding}', /* #999999998 ' */ #{next} );\n"),
        2 => format!("#{own}=(C(1.5,'{padding}')E(#{next}));\n"),
        _ => format!("#{own}=F('a@b {padding}',$);\n"),
    }
}

fn text(id_of: impl Fn(u64) -> u64) -> Vec<u8> {
    file((1..=COUNT).map(|number| line(number, &id_of)).collect::<String>())
}

/// Dense ids that descend, and ids that are too sparse for a bitmap.
const NUMBERINGS: [fn(u64) -> u64; 2] = [|number| 100_000 - number, |number| number * 1_000_003];

#[test]
fn exactly_the_dangling_references_are_reported() {
    let expected = DANGLING.map(|number| format!("error dangling-reference {}", number + 2));
    for id_of in NUMBERINGS {
        let mut document = tolerant().parse_owned(text(id_of)).unwrap();
        assert_eq!(findings(document.diagnostics()), expected);
        document.set(id_of(3), 0, "edited").unwrap();
        assert_eq!(findings(&document.dangling_references()), expected);
    }
}

#[test]
fn renumbering_changes_only_ids_and_numbers_dangling_ones_in_order() {
    let (expected, format) = (text(|number| number), Format::new().renumber(true));
    for id_of in NUMBERINGS {
        let mut document = Document::from_bytes(text(id_of)).unwrap();
        assert!(written_as(&document, &format) == expected);

        document.remove_all((2_000..4_000).chain([20_001]).map(|number| Id::new(id_of(number)))).unwrap();
        let reread = Document::from_bytes(written(&document)).unwrap();
        assert!(written_as(&document, &format) == written_as(&reread, &format));
    }
}

fn referrers(document: &Document<'_>) -> Vec<Vec<(Id, usize)>> {
    let of = |id: u64| {
        let found: Vec<_> = document.referrers(id).map(|referrer| (referrer.id(), referrer.position())).collect();
        assert_eq!(document.referrer_count(id), found.len(), "#{id}");
        found
    };
    (1..COUNT + 5).map(of).collect()
}

#[test]
fn a_large_removal_equals_single_ones_and_can_be_undone() {
    let original = Document::from_bytes(text(|number| number)).unwrap();
    assert_eq!(referrers(&original)[4], [(Id::new(4), 1)]);
    let ids = || (1..=COUNT).filter(|number| number % 7 < 3).map(Id::new);
    let (mut at_once, mut singly) = (original.clone(), original.clone());

    let undone = at_once.transaction(|document| {
        document.remove_all(ids())?;
        Err::<(), _>(Error::refused("undo it"))
    });
    assert!(undone.is_err());
    assert!(!at_once.is_edited());
    assert!(referrers(&at_once) == referrers(&original));

    at_once.remove_all(ids().rev().chain(ids())).unwrap();
    ids().for_each(|id| singly.remove(id).unwrap());
    assert!(written(&at_once) == written(&singly));
    let reread = Document::from_bytes(written(&at_once)).unwrap();
    assert_eq!(reread.len(), COUNT as usize - ids().count());
    for document in [&at_once, &singly] {
        assert_eq!(document.type_counts(), reread.type_counts());
        assert!(referrers(document) == referrers(&reread));
    }
}
