//! The property facet.

use crate::*;

/// A wall whose set `S` has the member #4.
fn wall_with(member: &str) -> Model {
    model(&format!(
        "#1=IFCWALL(G,$,$,$,$,$,$,$); #2=IFCPROPERTYSET(G,'S',$,(#4)); #3=IFCRELDEFINESBYPROPERTIES(G,$,$,(#1),#2);
        #4={member}; #5=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.); #6=IFCMONETARYUNIT('EUR');"
    ))
}

#[track_caller]
fn passes(member: &str, data_type: &str, value: &str) -> bool {
    failing(&wall_with(member), &entity("IFCWALL"), &property("S", "P", data_type, value)).is_empty()
}

fn single(value: &str) -> String {
    format!("IFCPROPERTYSINGLEVALUE('P',$,{value},$)")
}

#[test]
fn a_single_value_is_compared_by_its_type() {
    for (actual, wanted, expected) in [
        ("IFCLABEL('1')", "1", true),
        ("IFCLABEL('1')", "1.0", false),
        ("IFCLABEL('')", "", false),
        ("IFCDESCRIPTIVEMEASURE('tall')", "tall", true),
        ("IFCBOOLEAN(.F.)", "", true),
        ("IFCBOOLEAN(.T.)", "false", false),
        ("IFCLOGICAL(.U.)", "", false),
        ("IFCINTEGER(1000001)", "1000000", false),
        ("IFCINTEGER(42)", "@enumeration=41@enumeration=42", true),
        ("IFCCOUNTMEASURE(3.)", "3", true),
        ("IFCREAL(1200.)", "1.2E3", true),
        ("IFCREAL(1.000002)", "1", true),
        ("IFCREAL(1.0000021)", "1", false),
        ("IFCREAL(-100000.100001)", "-100000", true),
        ("IFCREAL(-100000.100002)", "-100000", false),
        ("IFCREAL(1.)", "INF", false),
        ("IFCREAL(1.00000001)", "@maxInclusive=1", false),
        ("IFCREAL(1.)", "@minInclusive=1@maxInclusive=1", true),
        ("IFCREAL(1.)", "@maxExclusive=1", false),
        ("IFCLENGTHMEASURE(290.)", "@maxInclusive=0.29", true),
        ("IFCLENGTHMEASURE(290.)", "290", false),
        ("IFCTHERMODYNAMICTEMPERATUREMEASURE(20.)", "293.15", true),
        ("IFCMONETARYMEASURE(5.)", "5", true),
    ] {
        let data_type = actual.split('(').next().unwrap();
        assert_eq!(passes(&single(actual), data_type, wanted), expected, "{actual} against {wanted}");
    }
    assert!(!passes(&single("IFCTEXT('x')"), "IFCLABEL", ""));
    assert!(!passes(&single("'x'"), "IFCLABEL", ""));
    assert!(passes(&single("IFCTEXT('x')"), "", "x"));
    assert!(!passes(&single("IFCREAL(1.)"), "", "@pattern=.*"));
}

#[test]
fn a_unit_of_its_own_overrides_that_of_the_project() {
    assert!(passes("IFCPROPERTYSINGLEVALUE('P',$,IFCLENGTHMEASURE(50.),#5)", "IFCLENGTHMEASURE", "0.5"));
    assert!(passes("IFCPROPERTYSINGLEVALUE('P',$,IFCMONETARYMEASURE(5.),#6)", "IFCMONETARYMEASURE", "5"));
    assert!(!passes("IFCPROPERTYSINGLEVALUE('P',$,IFCLENGTHMEASURE(5.),#6)", "IFCLENGTHMEASURE", "5"));
    let table = "IFCPROPERTYTABLEVALUE('P',$,(IFCLENGTHMEASURE(50.)),(IFCLENGTHMEASURE(70.)),$,#5,$,$)";
    assert!(passes(table, "IFCLENGTHMEASURE", "0.5"));
    assert!(passes(table, "IFCLENGTHMEASURE", "0.07"));
}

#[test]
fn a_measure_without_a_unit_is_taken_as_si_with_one_warning() {
    let model = wall_with(&single("IFCMASSMEASURE(5.)"));
    let requirements = ["5", "@minInclusive=1"].map(|value| property("S", "P", "IFCMASSMEASURE", value));
    let ids = Ids::from_bytes(file(&specification(&entity("IFCWALL"), &requirements.concat()))).unwrap();
    let report = ids.check(&model).unwrap();
    assert!(report.is_ok());
    assert_eq!(Vec::from_iter(report.diagnostics().iter().map(|warning| warning.code())), ["missing-unit"]);
}

#[test]
fn each_project_of_a_file_has_its_own_units() {
    let model = model(
        "#1=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,$,3.); #2=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,$,3000.);
        #3=IFCPROJECT(G,$,$,$,$,$,$,#4); #4=IFCUNITASSIGNMENT((#5)); #5=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
        #6=IFCRELAGGREGATES(G,$,$,#3,(#1)); #7=IFCRELAGGREGATES(G,$,$,#900,(#2));",
    );
    assert_eq!(selected(&model, &attribute("Elevation", "3")), [1, 2]);
}

#[test]
fn one_of_several_values_must_match_but_all_must_be_in_a_range() {
    for kind in ["LIST", "ENUMERATED"] {
        let member = format!("IFCPROPERTY{kind}VALUE('P',$,(IFCREAL(1.),IFCREAL(5.)),$)");
        assert!(passes(&member, "IFCREAL", "5"));
        assert!(!passes(&member, "IFCREAL", "3"));
        assert!(passes(&member, "IFCREAL", "@maxInclusive=5"));
        assert!(!passes(&member, "IFCREAL", "@maxInclusive=4"));
    }
    let table = "IFCPROPERTYTABLEVALUE('P',$,(IFCLABEL('a')),(IFCREAL(2.)),$,$,$,$)";
    assert!(passes(table, "IFCLABEL", "a"));
    assert!(passes(table, "IFCREAL", "@minInclusive=2"));
    assert!(!passes(table, "IFCLABEL", "2"));
}

#[test]
fn a_bounded_value_is_an_interval() {
    let real = |number: &str| if number == "$" { number.into() } else { format!("IFCREAL({number}.)") };
    let range = "@minExclusive=2@maxInclusive=5";
    for (wanted, lower, upper, set_point, expected) in [
        (range, "3", "5", "$", true),
        (range, "$", "4", "$", false),
        (range, "3", "$", "$", false),
        (range, "2", "3", "$", false),
        (range, "$", "$", "$", false),
        ("@minInclusive=2", "3", "$", "$", true),
        ("3", "2", "4", "$", true),
        ("2", "$", "2", "$", true),
        ("5", "$", "4", "$", false),
        ("3", "1", "5", "3", true),
        ("2", "1", "5", "3", false),
        ("", "2", "$", "$", true),
    ] {
        let member = format!("IFCPROPERTYBOUNDEDVALUE('P',$,{},{},$,{})", real(upper), real(lower), real(set_point));
        assert_eq!(passes(&member, "IFCREAL", wanted), expected, "{member} against {wanted}");
    }
}

#[test]
fn a_failure_says_what_was_found() {
    for (member, found) in [
        (single("IFCTEXT('x')"), "\"x\" (IFCTEXT)"),
        (single("IFCBOOLEAN(.T.)"), "true (IFCBOOLEAN)"),
        (single("$"), "no value"),
        ("IFCPROPERTYSINGLEVALUE('Q',$,$,$)".into(), "no such property in S"),
        ("IFCPROPERTYBOUNDEDVALUE('P',$,IFCREAL(0.5),$,$,$)".into(), "an upper bound of 0.5"),
        ("IFCPROPERTYREFERENCEVALUE('P',$,$,$)".into(), "a reference, which IDS cannot check"),
        ("IFCCOMPLEXPROPERTY('P',$,'u',())".into(), "a complex property, which IDS cannot check"),
    ] {
        let requirement = property("S", "P", "IFCREAL", "1");
        assert_eq!(findings(&wall_with(&member), &entity("IFCWALL"), &requirement), [(1, found.into())]);
    }
}

#[test]
fn cardinalities_tell_absent_from_empty() {
    // Whether it passes: optional with the value x, prohibited, and prohibited with the value x.
    for (member, expected) in [
        ("IFCPROPERTYSINGLEVALUE('Q',$,$,$)".into(), [true, true, true]),
        (single("$"), [true, false, true]),
        (single("IFCLABEL('x')"), [true, false, false]),
        (single("IFCLABEL('y')"), [false, false, true]),
    ] {
        let (bare, valued) = (property("S", "P", "", ""), property("S", "P", "IFCLABEL", "x"));
        let results =
            [("optional", &valued), ("prohibited", &bare), ("prohibited", &valued)].map(|(cardinality, facet)| {
                failing(&wall_with(&member), &entity("IFCWALL"), &with_cardinality(cardinality, facet)).is_empty()
            });
        assert_eq!(results, expected, "{member}");
    }
}

#[test]
fn sets_are_inherited_joined_by_name_and_all_checked() {
    let model = model(
        "#1=IFCWALL(G,$,$,$,$,$,$,$); #2=IFCWALL(G,$,$,$,$,$,$,$); #3=IFCWALLTYPE(G,$,$,$,(#10),$,$,$,.SHEAR.);
        #4=IFCRELDEFINESBYTYPE(G,$,$,(#1,#2),#3); #5=IFCMATERIAL('m',$,$); #6=IFCMATERIALPROPERTIES('S',$,(#20),#5);
        #10=IFCPROPERTYSET(G,'S',$,(#20)); #11=IFCPROPERTYSET(G,'S',$,(#21)); #12=IFCPROPERTYSET(G,'S',$,(#22));
        #13=IFCELEMENTQUANTITY(G,'A',$,$,(#23)); #14=IFCDOORPANELPROPERTIES(G,'Panel',$,40.,.SWINGING.,$,.LEFT.,$);
        #20=IFCPROPERTYSINGLEVALUE('P',$,IFCLABEL('x'),$); #21=IFCPROPERTYSINGLEVALUE('P',$,IFCLABEL('y'),$);
        #22=IFCPROPERTYSINGLEVALUE('Q',$,IFCLABEL('z'),$); #23=IFCQUANTITYLENGTH('L',$,$,500.,$);
        #30=IFCRELDEFINESBYPROPERTIES(G,$,$,(#2),#11); #31=IFCRELDEFINESBYPROPERTIES(G,$,$,(#1,#2),#12);
        #32=IFCRELDEFINESBYPROPERTIES(G,$,$,(#2),#13); #33=IFCRELDEFINESBYPROPERTIES(G,$,$,(#1),#14);",
    );
    assert_eq!(selected(&model, &property("S", "P", "IFCLABEL", "x")), [1, 3, 5]);
    assert_eq!(selected(&model, &property("S", "P", "IFCLABEL", "y")), [2]);
    assert_eq!(selected(&model, &property("S", "@pattern=.", "IFCLABEL", "x")), [3, 5]);
    assert_eq!(selected(&model, &property("A", "L", "IFCLENGTHMEASURE", "0.5")), [2]);
    assert_eq!(selected(&model, &property("Panel", "PanelDepth", "IFCPOSITIVELENGTHMEASURE", "0.04")), [1]);
    assert_eq!(selected(&model, &property("Panel", "PanelOperation", "IFCDOORPANELOPERATIONENUM", "SWINGING")), [1]);
    let (walls, in_any_set) = (entity("IFCWALL"), property("@length=1", "P", "IFCLABEL", "x"));
    assert_eq!(findings(&model, &walls, &in_any_set), [(2, "no such property in A and \"y\" in S.P".into())]);
    assert_eq!(findings(&model, &walls, &with_cardinality("optional", &in_any_set)), [(2, "\"y\" in S.P".into())]);
}
