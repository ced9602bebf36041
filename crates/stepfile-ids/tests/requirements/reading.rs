//! IDS files as people write them, and faulty ones.

use crate::*;

fn plain() -> String {
    let requirements =
        attribute("Name", "@pattern=Tü.") + &with_cardinality("optional", &property("S", "P", "IFCLABEL", "x"));
    file(&specification(&entity("IFCWALL"), &requirements))
}

fn walls() -> Model {
    model("#1=IFCWALL(G,'Tür',$,$,$,$,$,$); #2=IFCWALL(G,'Tor',$,$,$,$,$,$);")
}

/// Checks that a file means the same as [`plain`], and gives its number of warnings.
#[track_caller]
fn warnings_of(bytes: impl AsRef<[u8]>) -> u64 {
    assert!(Ids::recognizes(bytes.as_ref()));
    let (ids, model) = (Ids::from_bytes(bytes).unwrap(), walls());
    assert_eq!(ids.diagnostics().first_error(), None);
    let report = ids.check(&model).unwrap();
    let failures = report.outcomes().flat_map(|outcome| outcome.failures());
    assert_eq!(Vec::from_iter(failures.map(|failure| failure.element().id().get())), [2]);
    ids.diagnostics().warning_count()
}

#[test]
fn every_encoding_is_read() {
    let declared = |label| format!("<?xml version='1.0' encoding='{label}'?>\n<!-- <a> -->{}", plain());
    let utf16 = |text: String, to_bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(to_bytes));
    assert_eq!(warnings_of(format!("\u{FEFF}{}", plain())), 0);
    assert_eq!(warnings_of(declared("utf-16")), 0);
    assert_eq!(warnings_of(utf16(format!("\u{FEFF}{}", declared("UTF-16")), u16::to_le_bytes)), 0);
    assert_eq!(warnings_of(utf16(plain(), u16::to_be_bytes)), 0);
    let latin1 = |text: String| Vec::from_iter(text.chars().map(|character| character as u8));
    assert_eq!(warnings_of(latin1(declared("ISO-8859-1"))), 0);
    let error = Ids::from_bytes(latin1(plain())).unwrap_err();
    assert!(error.to_string().starts_with("line 3, column "), "{error}");
    assert!(Ids::from_bytes(declared("klingon")).is_err());
}

#[test]
fn a_departure_whose_meaning_is_certain_is_a_warning() {
    for (from, to) in [
        (" xmlns='http://standards.buildingsmart.org/IDS'", ""),
        (" xmlns:xs='http://www.w3.org/2001/XMLSchema'", ""),
        ("<ids ", "\n<?xml version='1.0'?><ids "),
        ("<title>t</title>", ""),
        ("<title>", "<date/><title>"),
        ("<title>", "<client/><title>"),
        ("'IFC4'", "'IFC4X3'"),
        (" ifcVersion='IFC4'", ""),
        (" name='s'", ""),
        (
            ">\n<applicability minOccurs='0' maxOccurs='unbounded'",
            " minOccurs='0' maxOccurs='unbounded'><applicability",
        ),
        ("Tü.", "^Tü.$"),
        (">IFCWALL<", "> IFCWALL\n<"),
        ("<simpleValue>IFCWALL</simpleValue>", "IFCWALL"),
        (&part("name", "IFCWALL"), &part("name", "@enumeration=IFCWALL@enumeration=IFCWAL")),
        ("<entity>", &(attribute("Name", "") + "<entity>")),
        ("cardinality='optional'", "minOccurs='0' maxOccurs='unbounded'"),
        ("'optional'", "'Optional'"),
        ("'IFCLABEL'", "'IfcLabel'"),
        (" dataType='IFCLABEL'", ""),
        ("baseName", "name"),
        (">S<", ">S <"),
    ] {
        assert_eq!(warnings_of(plain().replace(from, to)), 1, "{from} as {to}");
    }
    assert_eq!(warnings_of(plain().replace("IFCWALL", "IFC<!-- split --><![CDATA[WA]]>&#76;L")), 0);
}

#[test]
fn a_place_is_that_in_the_file_also_after_a_prefix_was_added() {
    let text = plain().replace(" xmlns:xs='http://www.w3.org/2001/XMLSchema'", "").replace("'IFC4'", "'IFC5'");
    let ids = Ids::from_bytes(text.replace("Tü.", "^Tü.").replace('\n', "\r")).unwrap();
    let places: Vec<_> = ids.diagnostics().iter().map(|warning| (warning.line(), warning.column())).collect();
    let column = |line: &str, tag: &str| line.find(tag).unwrap() as u64 + 1;
    let third = text.lines().nth(2).unwrap();
    assert_eq!(places, [(1, 2), (1, column(&text, "<specification ")), (3, column(third, "<xs:pattern"))]);
}

#[test]
fn a_faulty_requirement_makes_only_its_specification_invalid() {
    let part_of = |attributes: &str| format!("<partOf {attributes}>{}</partOf>", entity("IFCSPACE"));
    for (requirement, message) in [
        (entity("IFCWAL"), "did you mean IFCWALL?"),
        (entity("IfcWall"), "upper case"),
        (entity("IFCELEMENT"), "abstract"),
        (entity("@pattern=Ifc.*"), "no entity matches"),
        (entity("IFCSLAB"), "can never be IFCSLAB"),
        (attribute("Nmae", ""), "did you mean Name?"),
        (attribute("HasOpenings", ""), "inverse"),
        (attribute("ObjectPlacement", "x"), "cannot check"),
        (attribute("PredefinedType", "shear"), "it holds MOVABLE"),
        (attribute("Name", "@minInclusive=1"), "it holds a text"),
        (attribute("Name", "@pattern=(?!x).*"), "look-around"),
        (attribute("Name", "@totalDigits=2"), "does not support <totalDigits>"),
        (attribute("Name", "@length=two"), "not a number of characters"),
        (attribute("Name", "@length=2@maxLength=3"), "already has"),
        (attribute("", "x"), "needs a <name>"),
        (property("S", "P", "IFCLABLE", ""), "did you mean IFCLABEL?"),
        (property("S", "P", "IFCBOOLEAN", "TRUE"), "lower case"),
        (property("S", "P", "IFCBOOLEAN", "@pattern=true"), "true or false"),
        (property("S", "P", "IFCINTEGER", "4.0"), "an integer"),
        (property("S", "P", "IFCREAL", "4,5"), "a number"),
        (property("S", "P", "IFCREAL", "@minInclusive=4,5"), "is not a number"),
        (property("S", "P", "IFCREAL", "@minExclusive=4@maxInclusive=4"), "can never be more than 4 and at most 4"),
        (property("S", "P", "", "@minInclusive=4@pattern=4"), "no value is"),
        (facet("material", &[("value", "@maxLength=0")]), "not empty"),
        (with_cardinality("sometimes", "<material/>"), "should be required"),
        ("<material cardinalty='optional'/>".into(), "no attribute `cardinalty`"),
        ("<material minOccurs='2'/>".into(), "has a cardinality"),
        ("<material>Oak</material>".into(), "cannot hold text"),
        ("<material><value/></material>".into(), "needs one <simpleValue>"),
        (facet("material", &[("value", "a"), ("value", "b")]), "only one <value>"),
        ("<colour/>".into(), "cannot hold <colour>"),
        (part_of("cardinality='optional'"), "cannot be optional"),
        (part_of("relation='IFCRELVOIDSELEMENT'"), "the relation"),
    ] {
        let both = specification(&entity("IFCWALL"), &requirement) + &specification(&entity("IFCWALL"), "");
        let (ids, model) = (Ids::from_bytes(file(&both)).unwrap(), walls());
        let report = ids.check(&model).unwrap();
        let statuses: Vec<_> = report.outcomes().map(|outcome| outcome.status()).collect();
        assert_eq!(statuses, [Status::Invalid, Status::Pass], "{requirement}");
        let error = ids.diagnostics().first_error().unwrap();
        assert!(error.message().contains(message), "{requirement}: {error}");
        assert_eq!(error.line(), 3);
    }
}

#[test]
fn a_faulty_applicability_never_passes_for_lack_of_elements() {
    let walls_only = specification(&entity("IFCWALL"), "");
    for text in [
        specification("", ""),
        specification(&entity("IFCWAL"), ""),
        specification(&with_cardinality("prohibited", "<material/>"), ""),
        walls_only.replace("unbounded", "3"),
        walls_only.replace(" name=", " minOccurs='1' name="),
    ] {
        let ids = Ids::from_bytes(file(&text)).unwrap();
        assert_eq!(ids.check(&walls()).unwrap().outcomes().next().unwrap().status(), Status::Invalid, "{text}");
    }
}

#[test]
fn a_file_that_cannot_be_used_is_refused_with_a_place() {
    let attributes = |name: &str, count| (0..count).map(|number| format!(" {name}{number}='u'")).collect::<String>();
    for (text, message) in [
        (String::new(), "not well-formed"),
        ("<ifcXML/>".into(), "root element is <ifcXML>"),
        (file(""), "no specification"),
        (file("<specificaton/>"), "cannot hold <specificaton>"),
        (plain().replace("</ids>", ""), "ends before"),
        (plain().replace("Tü.", "a & b"), "line 3"),
        (format!("<!DOCTYPE ids [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>{}", plain()), "document type"),
        (format!("<!DOCTYPE ids [<!ENTITY a SYSTEM 'other.xml'>]>{}", plain()), "document type"),
        (format!("<ids{}/>", attributes("a", 1001)), "1000 attributes"),
        (format!("<ids{}/>", attributes("xmlns:a", 65)), "64 namespace prefixes"),
        (" ".repeat((32 << 20) + 1), "32 MiB"),
        (format!("<ids>{}{}</ids>", "<a>".repeat(50_000), "</a>".repeat(50_000)), "cannot hold <a>"),
    ] {
        let error = Ids::from_bytes(&text).unwrap_err();
        assert!(error.to_string().contains(message), "{message}: {error}");
        assert!(error.diagnostic().is_some());
    }
}

#[test]
fn every_cut_of_a_file_is_refused_without_a_panic() {
    let text = format!(" <?xml version='1.0'?>{}", plain().replace("xmlns:xs", "xmlns:other"));
    assert!((0..text.len()).all(|cut| Ids::from_bytes(&text.as_bytes()[..cut]).is_err()));
}
