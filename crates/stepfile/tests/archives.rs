//! ZIP and gzip, in and out.

#![cfg(feature = "archive")]

mod common;

use common::{file, read, shown, tolerant, written_as};
use std::io::{Cursor, Read, Write};
use stepfile::{Document, Format, Limits, Options, Packing, Reader};
use zip::write::SimpleFileOptions;

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn unzip(bytes: Vec<u8>) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = archive.len();
    let member = |index| {
        let (mut member, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut content).unwrap();
        (member.name().unwrap().into_owned(), content)
    };
    (0..count).map(member).collect()
}

/// No ZIP writer agrees to give two members one name, so the name is changed afterwards.
fn renamed(mut archive: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    while let Some(at) = archive.windows(old.len()).position(|bytes| bytes == old.as_bytes()) {
        archive[at..at + old.len()].copy_from_slice(new.as_bytes());
    }
    archive
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// The first error, which a document and a stream must agree on.
fn refusal(options: &Options, bytes: &[u8]) -> (&'static str, String) {
    let errors = [options.parse(bytes).unwrap_err(), options.stream(bytes).skip_to_end().unwrap_err()];
    let [whole, streamed] = errors.map(|error| error.diagnostic().unwrap().clone());
    assert_eq!(whole.code(), streamed.code());
    (whole.code(), whole.message().into())
}

#[test]
fn the_model_is_found_by_content() {
    let (model, other) = (&file("#1=A();")[..], &file("#2=B();")[..]);
    for packed in [
        gzip(model),
        [gzip(&model[..50]), gzip(&model[50..])].concat(),
        [gzip(model), vec![0]].concat(),
        [gzip(&model[..50]), vec![0; 3], gzip(&model[50..]), vec![0; 70_000]].concat(),
        zip(&[("notes.txt", b"x"), ("__MACOSX/._a.ifc", b"x"), ("a.IFC", model)]),
        zip(&[("folder/a.ifc", model)]),
        zip(&[("nameless", model)]),
        zip(&[("part.stp", other), ("ISO-10303.p21", model)]),
    ] {
        assert_eq!(shown(&read(&packed)), "#1=A();");
        assert_eq!(Reader::new(&packed[..]).skip_to_end().unwrap(), 1);
    }
}

#[test]
fn an_archive_without_exactly_one_model_is_refused() {
    let model = &file("#1=A();")[..];
    for (packed, reason) in [
        (zip(&[("a.ifc", model), ("b.ifc", model)]), "2 models"),
        (renamed(zip(&[("a.ifc", model), ("b.ifc", model)]), "b.ifc", "a.ifc"), "several models named `a.ifc`"),
        ([&gzip(model)[..], b"\0\0more text"].concat(), "damaged"),
        (zip(&[("a.ifcxml", b"<a/>")]), "ifcXML"),
        (zip(&[]), "no STEP file"),
    ] {
        let (code, message) = refusal(&Options::new(), &packed);
        assert_eq!(code, "bad-archive");
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn a_cut_or_changed_archive_never_reads_as_another_model() {
    let model = file("#1=A('some text',12.5);");
    for packed in [gzip(&model), zip(&[("a.ifc", &model)])] {
        for at in 4..packed.len() {
            let cut = &packed[..at];
            assert!(Document::parse(cut).is_err(), "cut at {at}");
            assert!(Reader::new(cut).skip_to_end().is_err(), "cut at {at}");
            let mut changed = packed.clone();
            changed[at] ^= 4;
            let whole = Document::parse(&changed);
            assert_eq!(whole.is_ok(), Reader::new(&changed[..]).skip_to_end().is_ok(), "changed at {at}");
            assert!(whole.is_err() || whole.unwrap().source() == model, "changed at {at}");
        }
    }
}

#[test]
fn unpacking_stops_at_the_limit() {
    let model = file(" ".repeat(100_000));
    let limited = |bytes| Options::new().limits(Limits::new().unpacked_bytes(bytes).unpack_ratio(10));
    for packed in [gzip(&model), zip(&[("a.ifc", &model)])] {
        assert_eq!(refusal(&limited(model.len() as u64 - 1), &packed).0, "limit-exceeded");
        assert!(limited(model.len() as u64).parse(&packed).is_ok());
    }
}

#[test]
fn saving_to_zip_keeps_the_other_members() {
    let mut document = tolerant().parse_owned(zip(&[("in/a.ifc", &file("#1=A(1);")), ("bark.png", b"PNG")])).unwrap();
    document.set(1, 0, 2).unwrap();
    let members = unzip(written_as(&document, &Format::for_path("other.ifczip")));
    assert_eq!(members, [("bark.png".into(), b"PNG".into()), ("in/a.ifc".into(), file("#1=A(2);"))]);
}

#[test]
fn packed_output_follows_the_name_and_holds_no_time() {
    let model = file("#1=A();");
    let document = read(&model);
    let zipped = written_as(&document, &Format::for_path("dir/plot.ifcZIP"));
    assert_eq!(zipped[10..14], [0, 0, 0x21, 0], "midnight on the first day that ZIP knows");
    assert_eq!(unzip(zipped), [("plot.ifc".into(), model.clone())]);

    let (gzipped, mut text) = (written_as(&document, &Format::for_path("plot.ifc.gz")), Vec::new());
    flate2::read::GzDecoder::new(&gzipped[..]).read_to_end(&mut text).unwrap();
    assert_eq!((text, &gzipped[4..8]), (model, &[0; 4][..]));
    assert_eq!(gzipped, written_as(&document, &Format::new().packing(Packing::Gzip)));
}

#[test]
fn other_members_of_one_name_give_a_warning() {
    let packed = renamed(zip(&[("a.png", b"1"), ("b.png", b"2"), ("a.ifc", &file("#1=A();"))]), "b.png", "a.png");
    let document = Document::parse(&packed).unwrap();
    assert_eq!(common::findings(document.diagnostics()), ["warning duplicate-member 1"]);
    let mut reader = Reader::new(&packed[..]);
    assert_eq!(reader.skip_to_end().unwrap(), 1);
    assert_eq!(reader.diagnostics(), document.diagnostics());
    assert_eq!(refusal(&Options::new().strict(true), &packed).0, "duplicate-member");
}

#[test]
fn a_stored_member_has_its_size_before_its_data() {
    let mut writer = zip::ZipWriter::new_stream(Vec::new());
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    writer.add_directory("textures", stored).unwrap();
    for (name, content) in [("textures/bark.png", &b"PNG"[..]), ("a.ifc", &file("#1=A();"))] {
        writer.start_file(name, stored).unwrap();
        writer.write_all(content).unwrap();
    }
    let document = Document::from_bytes(writer.finish().unwrap().into_inner()).unwrap();
    let saved = written_as(&document, &Format::for_path("a.ifczip"));
    let mut archive = zip::ZipArchive::new(Cursor::new(&saved)).unwrap();
    assert_eq!(archive.len(), 3);
    for index in 0..archive.len() {
        let member = archive.by_index(index).unwrap();
        let header = &saved[member.header_start() as usize..];
        assert_eq!(header[6] & 8, 0, "the flag for sizes after the data");
        assert_eq!(header[22..26], (member.size() as u32).to_le_bytes());
    }
}

/// A model of exactly `size` bytes, with a comment that compresses well in places and hardly at all in others.
fn model_of_size(size: usize) -> Vec<u8> {
    let mut state = 1_u64;
    let comment = (0..size - file("#1=A();/**/").len()).map(|index| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        if index / 200_000 % 8 == 1 { b'0' + (state >> 58) as u8 } else { b'a' + (index % 23) as u8 }
    });
    file([&b"#1=A();/*"[..], &comment.collect::<Vec<_>>(), b"*/"].concat())
}

#[test]
fn blocks_of_compressed_text_join_into_one_stream() {
    const BLOCK: usize = 256 << 10;
    for size in [BLOCK - 1, BLOCK, BLOCK + 1, 3 * BLOCK] {
        let model = model_of_size(size);
        let document = Document::parse(&model).unwrap();
        let zipped = written_as(&document, &Format::for_path("caf\u{e9}.ifczip"));
        assert!(unzip(zipped) == [("caf\u{e9}.ifc".into(), model.clone())], "{size} bytes");

        // This decoder reads only the first member of a gzip file.
        let (gzipped, mut text) = (written_as(&document, &Format::new().packing(Packing::Gzip)), Vec::new());
        flate2::read::GzDecoder::new(&gzipped[..]).read_to_end(&mut text).unwrap();
        assert!(text == model, "{size} bytes");
        assert!(gzipped.len() < gzip(&model).len() * 21 / 20, "{size} bytes");
    }
}

#[test]
#[cfg(feature = "parallel")]
fn packed_output_does_not_depend_on_the_threads() {
    let document = Document::from_bytes(model_of_size(2_400_000)).unwrap();
    let [one, two, many] = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| written_as(&document, &Format::new().packing(Packing::Zip)))
    });
    assert!(one == two);
    assert!(one == many);
}

#[test]
fn a_large_archive_is_checked_like_a_small_one() {
    let model = model_of_size(4_200_000);
    let packed = zip(&[("a.png", b"1"), ("b.png", b"2"), ("a.ifc", &model)]);
    let packed = renamed(packed, "b.png", "a.png");
    let document = Document::parse(&packed).unwrap();
    assert!(document.source() == model);
    assert_eq!(common::findings(document.diagnostics()), ["warning duplicate-member 1"]);

    // The model's record in the directory has its checksum at offset 16, and its size at 24.
    let record = packed.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    for (field, change) in [(16, 1), (24, 1), (24, -1)] {
        let mut changed = packed.clone();
        changed[record + field] = changed[record + field].wrapping_add_signed(change);
        assert_eq!(refusal(&Options::new(), &changed).0, "bad-archive");
    }
}
