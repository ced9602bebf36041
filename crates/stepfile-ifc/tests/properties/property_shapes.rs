//! Setting properties that are more than one plain value.

use crate::{assert_valid, model, text_of};
use stepfile_ifc::Model;

/// Wall #1 has these properties in its set `P`, and wall #2 has them from its type.
fn walls() -> Model {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCWALL(G,$,$,$,$,$,$,$,$);\n#3=IFCWALLTYPE(G,$,'T',$,$,(#5),$,$,$,.SOLIDWALL.);
#4=IFCPROPERTYSET(G,$,'P',$,(#10,#11,#12,#13,#14,#15,#16));\n#5=IFCPROPERTYSET(G,$,'P',$,(#10,#11));
#6=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#4);\n#7=IFCRELDEFINESBYTYPE(G,$,$,$,(#2),#3);
#10=IFCPROPERTYSINGLEVALUE('depth',$,IFCLENGTHMEASURE(2.),#20);
#11=IFCPROPERTYENUMERATEDVALUE('chosen',$,(IFCLABEL('A')),#21);
#12=IFCPROPERTYBOUNDEDVALUE('range',$,IFCLENGTHMEASURE(9.),$,$,$);
#13=IFCPROPERTYTABLEVALUE('table',$,(IFCINTEGER(1)),(IFCAREAMEASURE(1.)),$,$,$,$);
#14=IFCPROPERTYREFERENCEVALUE('made of',$,$,$);\n#15=IFCCOMPLEXPROPERTY('complex',$,'use',(#10));
#16=IFCPROPERTYLISTVALUE('list',$,(IFCLABEL('a')),$);
#20=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);\n#21=IFCPROPERTYENUMERATION('AB',(IFCLABEL('A'),IFCLABEL('B')),$);
#22=IFCMATERIAL('Oak',$,$);";
    model("IFC4", data)
}

#[test]
fn a_value_keeps_the_form_of_the_one_that_it_replaces() {
    for (id, name, text, wanted) in [
        (2, "P.depth", "3", "('depth',$,IFCLENGTHMEASURE(3.),#20)"),
        (2, "P.chosen", "B", "('chosen',$,(IFCLABEL('B')),#21)"),
        (1, "P.range", "1,5", "('range',$,IFCLENGTHMEASURE(5.),IFCLENGTHMEASURE(1.),$,$)"),
        (1, "P.table", "((2,2.5))", "('table',$,(IFCINTEGER(2)),(IFCAREAMEASURE(2.5)),"),
        (1, "P.table", "$", "('table',$,$,$,"),
        (1, "P.made of", "#22", "('made of',$,$,#22)"),
        (1, "P.list", "('x','y')", "(IFCLABEL('x'),IFCLABEL('y'))"),
        (1, "P.list", "IfcText(x),IfcText(y)", "(IFCTEXT('x'),IFCTEXT('y'))"),
        (1, "P.new", "IfcLabel('O''Hare')", "IFCLABEL('O''Hare')"),
        (1, "P.new", "Unknown", "IFCLABEL('Unknown')"),
        (1, "P.new", "01.02", "IFCLABEL('01.02')"),
        (1, "P.new", "12E3", "IFCLABEL('12E3')"),
        (1, "\"Rev 1.2\".Width", "3", ",'Rev 1.2',"),
    ] {
        let mut model = walls();
        model.set_from_text(id, name, text).unwrap();
        assert!(text_of(&model).contains(wanted), "{name}={text}\n{}", text_of(&model));
        assert_valid(&model);
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused() {
    for (name, text, cause) in [
        ("P.chosen", "C", "not one of A, B"),
        ("P.range", "5,1", "lower bound"),
        ("P.depth", "IfcAreaMeasure(3)", "its unit"),
        ("P.table", "1", "pairs"),
        ("P.complex", "1", "name one of its members"),
        ("P.", "1", "needs a name"),
    ] {
        let mut model = walls();
        let message = model.set_from_text(1, name, text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        assert_eq!(text_of(&model), text_of(&walls()));
    }
}

#[test]
fn unsetting_what_is_absent_adds_nothing() {
    let mut model = walls();
    model.set_from_text(1, "Other.absent", "$").unwrap();
    assert_eq!(text_of(&model), text_of(&walls()));
}

#[test]
fn a_set_with_a_dot_in_its_name_is_found_without_quotes() {
    let mut model = walls();
    model.set_property(1, "Rev 1.2", "Width", 3).unwrap();
    let before = text_of(&model);
    model.set_from_text(1, "Rev 1.2.Width", "4").unwrap();
    assert_eq!(text_of(&model), before.replace("IFCINTEGER(3)", "IFCINTEGER(4)"));
}
