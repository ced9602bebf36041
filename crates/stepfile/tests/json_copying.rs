//! The conversions that copy text, and those on several threads, must give what decoding on one thread gives.

mod common;

use common::file;
use std::io::{self, Read};
use stepfile::fuzzing::{NearMiss, WellFormed};
use stepfile::{Limits, Options, Reader, json};

/// Gives at most so many bytes with each read, which is also where batches end.
struct Chunks<'a>(&'a [u8], usize);

impl Read for Chunks<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// The JSON, the error and the diagnostics, as text.
fn to_json(options: &Options, input: impl Read, lines: bool, in_batches: bool) -> String {
    let mut reader = options.stream(input);
    let mut writer = if lines { json::Writer::lines(Vec::new()) } else { json::Writer::new(Vec::new()) };
    let mut write_all = || -> stepfile::Result<()> {
        if in_batches {
            return writer.write_from(&mut reader);
        }
        while let Some(item) = reader.next_item()? {
            writer.write(item)?;
        }
        Ok(())
    };
    let outcome = write_all();
    let json = writer.finish().map(|json| String::from_utf8(json).unwrap());
    format!("{}\n{outcome:?}\n{:?}", json.unwrap_or_else(|error| error.to_string()), reader.diagnostics())
}

fn assert_batches_agree(options: &Options, text: &[u8], read_sizes: &[usize]) {
    for (index, &size) in read_sizes.iter().enumerate() {
        let [batched, single] =
            [true, false].map(|batches| to_json(options, Chunks(text, size), index % 2 == 1, batches));
        assert_eq!(batched.lines().zip(single.lines()).find(|(left, right)| left != right), None, "reads of {size}");
        assert_eq!(batched.len(), single.len(), "reads of {size}");
    }
}

fn recovering() -> Options {
    Options::new().recover(true).check_duplicates(true)
}

/// Instances `#1` to `#count`, of several lengths.
fn points(count: u32) -> String {
    let point = |id| format!("#{id}=POINT(({},-0.,{id}.50),#{id},'p{id}',.T.);\n", 1.0 / f64::from(id) + 7.9);
    (1..=count).map(point).collect()
}

#[test]
fn every_form_of_value_gives_the_same_json() {
    let values = "0|-0|007|+7|-12|999999999999999999|9223372036854775807|0.|-0.|00.5|100.|1.500|0.000|0.0001|0.00001|\
                  0.000001|1.E3|1.5e-7|.5|9.808999999999999|0.1000000000000000055|9007199254740993.|1\n2.5|1.2\n5|\
                  10000000000000000.|#1|#01|#1\n2|#18446744073709551615|@3|#PI|$|*|''|''''|'a'',b'|'a\"b'|'a\\\\b'|\
                  'a\nb'|'\\S\\','|'caf\u{e9}'|'\x7f'|.T.|.t.|._A.|.2D.|.A\nB.|\"0FF\"|()|(())|(1,)|( 1 , /*,)*/ 2 )|A(1)|\
                  a(1)|A (1)|!A(1)|A(B((1,2)))|A(())|NAN|NAN(IND)|INF|-INF|1.#INF";
    let long = (58..68).flat_map(|length| ["'@'", ".@.", "@(1)"].map(|form| form.replace('@', &"A".repeat(length))));
    for value in values.split('|').map(String::from).chain(long) {
        let text = file(format!("#1=A({value});#02 = b({value},({value}),{value} );#3=(A({value})B());#4\n0=A();"));
        assert_batches_agree(&recovering(), &text, &[usize::MAX, 200]);
    }
}

#[test]
fn generated_files_give_the_same_json() {
    for seed in 0..80 {
        assert_batches_agree(&Options::new(), WellFormed::from_seed(seed).bytes(), &[usize::MAX, 401]);
        for options in [Options::new(), recovering()] {
            assert_batches_agree(&options, NearMiss::from_seed(seed).bytes(), &[307, usize::MAX]);
        }
    }
}

#[test]
#[cfg(feature = "parallel")]
fn the_json_does_not_depend_on_the_threads() {
    let long = format!("#9000=LONG(({}0));", "1.5,".repeat(80_000));
    let middle = "#9001=&SCOPE #9002=A(); ENDSCOPE B();#9003=A(1.2.3);ENDSEC;DATA;";
    let text = file([&points(3000), middle, &long, &points(1000)].concat());
    for threads in [1, 2, 7] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            assert_batches_agree(&recovering(), &text, &[usize::MAX, 1021]);
            assert_batches_agree(&Options::new(), &text, &[1021]);
        });
    }
}

#[test]
fn writing_goes_on_from_where_the_reader_stands() {
    let text = file(points(3));
    let (mut reader, mut writer) = (Reader::new(&text[..]), json::Writer::lines(Vec::new()));
    reader.header().unwrap();
    writer.write_from(&mut reader).unwrap();
    assert_eq!(writer.finish().unwrap().iter().filter(|&&byte| byte == b'\n').count(), 3);

    let mut reader = Reader::new(&text[..]);
    reader.next_instance().unwrap();
    let error = json::Writer::lines(Vec::new()).write_from(&mut reader).unwrap_err();
    assert!(error.to_string().contains("header must be written first"), "{error}");
}

#[test]
fn a_failed_write_ends_the_conversion() {
    let (text, mut space) = (file(points(3000)), [0; 50_000]);
    let mut writer = json::Writer::new(&mut space[..]);
    let error = writer.write_from(&mut Reader::new(Chunks(&text, 1000))).unwrap_err();
    assert_eq!(error.io().map(io::Error::kind), Some(io::ErrorKind::WriteZero));
    assert!(writer.finish().is_err());
}

/// Reads `items`, once as they are and once as trees. An escape in the key `id` forces the latter, and the blanks
/// keep the columns equal.
fn assert_trees_agree(options: &Options, items: &[u8]) -> String {
    let [copied, decoded] = [r#""id"     "#, r#""\u0069d""#].map(|key| {
        let mut json = br#"{"format":"stepfile","format_version":1,"items":[{"header":[]},"#.to_vec();
        // The first instance and those that follow it take different paths.
        for _ in 0..2 {
            json.extend([b"\n{", key.as_bytes(), items, b","].concat());
        }
        json.extend(br#"{"id":9,"type":"LAST","args":[]}]}"#);
        let (mut reader, mut text) = (json::Reader::with_options(&json[..], options), Vec::new());
        let outcome = reader.write_part21(&mut text);
        format!("{}{outcome:?}{:?}", String::from_utf8(text).unwrap(), reader.diagnostics())
    });
    assert_eq!(copied, decoded, "{}", String::from_utf8_lossy(items));
    copied
}

#[test]
fn json_with_any_byte_changed_reads_as_its_tree_does() {
    let item = concat!(
        r#":10,"type":"AB","args":[null,-10,0,-0.0,10.50,0.00012,9.808999999999999,1e2,"ab","\u00e9",[],[[1], 2],"#,
        r#"{"ref":20},{"enum":"T"},{"derived":true},{ "type" : "C", "value" : [1.0] }]}"#
    );
    let expected = "#10=AB($,-10,0,-0.,10.5,0.00012,9.809,100.,'ab','\\X2\\00E9\\X0\\',(),((1),2),#20,.T.,*,C((1.)));";
    assert!(assert_trees_agree(&recovering(), item.as_bytes()).contains(expected));
    for at in 0..item.len() {
        let (before, after) = item.as_bytes().split_at(at);
        assert_trees_agree(&recovering(), &[before, &after[1..]].concat());
        for byte in b"09.-eE_a ,:\"'\\]}\n\x00\x7f\xff".chunks(1) {
            assert_trees_agree(&recovering(), &[before, byte, after].concat());
            assert_trees_agree(&recovering(), &[before, byte, &after[1..]].concat());
        }
    }
}

#[test]
fn copying_keeps_the_limits() {
    let item = br#":1,"type":"A","args":[[{"type":"B","value":[{"ref":1}]}]]}"#;
    assert!(assert_trees_agree(&Options::new().check_duplicates(true), item).contains("duplicate-id"));
    for depth in 0..6 {
        let outcome = assert_trees_agree(&Options::new().limits(Limits::new().nesting_depth(depth)), item);
        assert_eq!(outcome.contains("deeper than the limit"), depth < 4, "{outcome}");
    }
    for bytes in 60..80 {
        let outcome = assert_trees_agree(&Options::new().limits(Limits::new().instance_bytes(bytes)), item);
        assert_eq!(outcome.contains("within the limit"), bytes < item.len() + 10, "{outcome}");
    }
}
