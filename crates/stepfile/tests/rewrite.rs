//! Rewriting many instances at once.

use stepfile::{Document, Id, Options, Result, Rewrite};

fn file(data: &str) -> String {
    format!("ISO-10303-21;HEADER;ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;\n")
}

fn written(document: &Document<'_>) -> Vec<u8> {
    let mut text = Vec::new();
    document.write(&mut text).unwrap();
    text
}

/// Removes each `OLD`, lets `#1` stand in for `#2`, and sets the first value of each `A`.
fn change(rewrite: &mut Rewrite<'_>) -> Result<()> {
    match &*rewrite.instance().type_name() {
        "OLD" => rewrite.remove(),
        "A" => rewrite.replace(rewrite.instance().param(0).unwrap(), b"7"),
        _ => rewrite.replace_references(|id| if id.get() == 2 { Id::new(1) } else { id }),
    }
    Ok(())
}

#[test]
fn earlier_edits_are_rewritten_too_and_other_bytes_stay() {
    let text = file("#1=A( 1 );\n#2=OLD();\n#3=B('#2',(#2, #1)); /* #2 */\n#4=A(1,2);\n#5=C();\n#6=OLD(1);\n");
    let mut document = Document::parse(&text).unwrap();
    document.set(4, 1, 9).unwrap();
    document.set(6, 0, 9).unwrap();
    document.remove(5).unwrap();
    document.add("B", [Id::new(2).into()]).unwrap();
    let wanted = file("#1=A( 7 );\n#3=B('#2',(#1, #1)); /* #2 */\n#4=A(7,9);\n#7=B(#1);\n");
    assert_eq!(String::from_utf8(written(&document.rewritten(change).unwrap())).unwrap(), wanted);
}

#[test]
fn the_encoding_stays() {
    let utf16 = |data| format!("\u{FEFF}{}", file(data)).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let document = Document::from_bytes(utf16("#1=A(1,'é');")).unwrap();
    assert_eq!(written(&document.rewritten(change).unwrap()), utf16("#1=A(7,'é');"));

    let cyrillic: Vec<_> = file("#1=A(1,'?');").bytes().map(|byte| if byte == b'?' { 0xC4 } else { byte }).collect();
    let document = Options::new().encoding("windows-1251").unwrap().parse_owned(cyrillic).unwrap();
    assert_eq!(document.rewritten(change).unwrap().get(1).unwrap().param(1).unwrap().as_str().unwrap(), "Д");
}

#[test]
fn what_would_damage_the_file_is_refused() {
    let document = Document::from_bytes(file("#1=A(1,2);")).unwrap();
    let replacing = |changes: &[(usize, &str)]| {
        let result = document.rewritten(|rewrite| {
            for &(position, text) in changes {
                rewrite.replace(rewrite.instance().param(position).unwrap(), text.as_bytes());
            }
            Ok(())
        });
        result.unwrap_err().to_string()
    };
    assert!(replacing(&[(1, "3"), (0, "4")]).contains("from left to right"));
    assert!(replacing(&[(0, "'")]).contains("not Part 21"));

    let damaged = Options::new().recover(true).parse_owned(file("#1=A(1 2);#2=B();")).unwrap();
    assert!(damaged.rewritten(change).unwrap_err().to_string().contains("cannot be read"));
    let anchored = Document::from_bytes(file("#1=OLD();").replace("DATA;", "ANCHOR;<a>=#1;ENDSEC;DATA;")).unwrap();
    assert!(anchored.rewritten(change).unwrap_err().to_string().contains("anchor"));
}
