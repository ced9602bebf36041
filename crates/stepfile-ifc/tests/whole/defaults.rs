//! A default that is written out equals the omitted one.

use super::*;

/// What the instances under test may refer to. `X2` and `Y2` are in a plane.
const PARTS: [(&str, &str); 14] = [
    ("X", "IFCDIRECTION((1.,0.,0.))"),
    ("Y", "IFCDIRECTION((0.,1.,0.))"),
    ("Z", "IFCDIRECTION((0.,0.,1.))"),
    ("LONG_Z", "IFCDIRECTION((0.,0.,2.))"),
    ("MINUS_X", "IFCDIRECTION((-1.,0.,0.))"),
    ("MINUS_Y", "IFCDIRECTION((0.,-1.,0.))"),
    ("MINUS_Z", "IFCDIRECTION((0.,0.,-1.))"),
    ("X2", "IFCDIRECTION((1.,0.))"),
    ("Y2", "IFCDIRECTION((0.,1.))"),
    ("MINUS_X2", "IFCDIRECTION((-1.,0.))"),
    ("MINUS_Y2", "IFCDIRECTION((0.,-1.))"),
    ("O", "IFCCARTESIANPOINT((0.,0.,0.))"),
    ("O2", "IFCCARTESIANPOINT((0.,0.))"),
    ("P", "IFCCARTESIANPOINT((0.,0.,5.))"),
];

/// A model of one instance and those of [`PARTS`] that it names. After a `;`, it can define #2 for itself.
fn model_of(instance: &str) -> Model {
    let mut parts = String::new();
    let words = instance.split_inclusive([',', '(', ')']).map(|piece| {
        let word = piece.trim_end_matches([',', ')']);
        let Some(index) = PARTS.iter().position(|&(name, _)| name == word) else { return piece.to_owned() };
        let definition = format!("#{}={};", 10 + index, PARTS[index].1);
        if !parts.contains(&definition) {
            parts += &definition;
        }
        piece.replace(word, &format!("#{}", 10 + index))
    });
    let instance: String = words.collect();
    file("IFC4X3_ADD2", &format!("#1={instance};{parts}"))
}

/// Each row is an instance with a gap, a way to fill it that omits something, and one that writes it.
fn for_each_pair(rows: &[(&str, &str, &str)], check: impl Fn(&Model, &Model, &str)) {
    for (template, omitted, written) in rows {
        let [omitted_model, written_model] = [omitted, written].map(|filling| {
            let (filling, second) = filling.split_at(filling.find(';').unwrap_or(filling.len()));
            model_of(&(template.replace("{}", filling) + second))
        });
        let what = format!("{template}: {omitted} and {written}");
        check(&omitted_model, &written_model, &what);
        check(&written_model, &omitted_model, &what);
    }
}

const PLACEMENT: &str = "IFCAXIS2PLACEMENT3D(O,{})";
const OPERATOR: &str = "IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM({})";
const PLANE_OPERATOR: &str = "IFCCARTESIANTRANSFORMATIONOPERATOR2DNONUNIFORM({})";
const CONTEXT: &str = "IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#2,{})";
const CONVERSION: &str = "IFCMAPCONVERSION($,$,1.,2.,3.,{})";
const SOLID: &str = "IFCEXTRUDEDAREASOLID($,{},Z,1.)";

#[test]
fn a_written_default_is_no_change_and_merges_with_the_omitted_one() {
    let rows = [
        (PLACEMENT, "$,$", "Z,X"),
        (PLACEMENT, "$,$", "LONG_Z,X"),
        (PLACEMENT, "$,Y", "Z,Y"),
        (PLACEMENT, "Y,$", "Y,X"),
        (PLACEMENT, "X,$", "X,Y"),
        (PLACEMENT, "Z,X", "LONG_Z,X"),
        ("IFCAXIS2PLACEMENT2D(O2,{})", "$", "X2"),
        ("IFCAXIS1PLACEMENT(O,{})", "$", "Z"),
        (OPERATOR, "$,$,O,$,$,$,$", "X,Y,O,1.,Z,1.,1"),
        (OPERATOR, "$,$,O,2.,$,$,$", "$,$,O,2.,$,2.,2."),
        (OPERATOR, "$,$,O,$,$,2.,$", "$,$,O,1.,$,2.,1."),
        (OPERATOR, "MINUS_X,$,O,$,MINUS_Z,$,$", "MINUS_X,Y,O,$,MINUS_Z,$,$"),
        (PLANE_OPERATOR, "$,$,O2,$,$", "X2,Y2,O2,1.,1."),
        (PLANE_OPERATOR, "Y2,$,O2,$,$", "Y2,MINUS_X2,O2,$,$"),
        (CONTEXT, "$;#2=IFCAXIS2PLACEMENT3D(O,$,$)", "Y2;#2=IFCAXIS2PLACEMENT3D(O,Z,X)"),
        (CONTEXT, "$;#2=IFCAXIS2PLACEMENT3D(P,$,$)", "Y;#2=IFCAXIS2PLACEMENT3D(P,$,$)"),
        (SOLID, "$", "#2;#2=IFCAXIS2PLACEMENT3D(O,Z,X)"),
        ("IFCSURFACEOFLINEAREXTRUSION($,{},Z,1.)", "$", "#2;#2=IFCAXIS2PLACEMENT3D(O,$,$)"),
        ("IFCCIRCLEPROFILEDEF(.AREA.,$,{},1.)", "$", "#2;#2=IFCAXIS2PLACEMENT2D(O2,X2)"),
        ("IFCIMAGETEXTURE(.T.,.T.,$,{},$,'a.png')", "$", "#2;#2=IFCCARTESIANTRANSFORMATIONOPERATOR2D($,$,O2,1.)"),
        ("IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(1.),{},$)", "$,$,$", "0.,0.,0."),
        ("IFCSURFACESTYLESHADING($,{})", "$", "0."),
        ("IFCMATERIALLAYER($,1.,{},$,$,$,$)", "$", ".F."),
        ("IFCBUILDING('0building0000000000000',$,$,$,$,$,$,$,{},$,$,$)", "$", ".ELEMENT."),
    ];
    for_each_pair(&rows, |old, new, what| {
        assert_eq!(changes(old, new), [""; 0], "{what}");
        assert_eq!(merged([old, new]).document().type_counts(), old.document().type_counts(), "{what}");
    });
    for_each_pair(&[(CONVERSION, "$,$,$", "1.,0.,1."), (CONVERSION, "$,$,2.", "3.,$,2.")], |old, new, what| {
        assert_eq!(changes(old, new), [""; 0], "{what}");
    });
}

#[test]
fn any_other_value_is_a_change() {
    let rows = [
        (PLACEMENT, "$,$", "MINUS_Z,X"),
        (PLACEMENT, "$,$", "Z,MINUS_X"),
        (PLACEMENT, "$,$", "Z,Y"),
        (PLACEMENT, "X,$", "X,X"),
        (PLACEMENT, "MINUS_X,$", "MINUS_X,X"),
        (PLACEMENT, "$,$", "$,X2"),
        (PLACEMENT, "$,$", "$,#99"),
        (PLACEMENT, "$,$", "$,#2;#2=IFCDIRECTION((1.,1.E-9,0.))"),
        (PLACEMENT, "$,$", "$,#2;#2=IFCDIRECTION((1.,0.,0.,0.))"),
        ("IFCAXIS2PLACEMENT2D(O2,{})", "$", "Y2"),
        ("IFCAXIS2PLACEMENTLINEAR($,{})", "$,$", "Z,X"),
        (OPERATOR, "$,$,O,$,$,$,$", "X,MINUS_Y,O,$,Z,$,$"),
        (OPERATOR, "$,$,O,2.,$,$,$", "$,$,O,2.,$,1.,1."),
        (OPERATOR, "MINUS_X,$,O,$,$,$,$", "MINUS_X,MINUS_Y,O,$,$,$,$"),
        (PLANE_OPERATOR, "$,MINUS_Y2,O2,$,$", "X2,MINUS_Y2,O2,$,$"),
        (PLANE_OPERATOR, "$,$,O2,$,$", "$,MINUS_Y2,O2,$,$"),
        (CONTEXT, "$;#2=IFCAXIS2PLACEMENT3D(O,$,$)", "X2;#2=IFCAXIS2PLACEMENT3D(O,$,$)"),
        (CONTEXT, "$;#2=IFCAXIS2PLACEMENT3D(O,Z,Y)", "Y2;#2=IFCAXIS2PLACEMENT3D(O,Z,Y)"),
        (CONVERSION, "$,$,$", "-1.,0.,$"),
        (CONVERSION, "$,1.,$", "1.,1.,$"),
        (CONVERSION, "$,$,$", "$,$,0.001"),
        (SOLID, "$", "#2;#2=IFCAXIS2PLACEMENT3D(P,Z,X)"),
        (SOLID, "$", "#2;#2=IFCAXIS2PLACEMENT3D(O,Z,Y)"),
        (SOLID, "$", "#1"),
        ("IFCSURFACESTYLESHADING($,{})", "$", "0.5"),
    ];
    for_each_pair(&rows, |old, new, what| assert_ne!(changes(old, new), [""; 0], "{what}"));
}

#[test]
fn a_real_change_is_reported_without_the_defaults_beside_it() {
    let placed = |axes: &str| {
        let directions = "#71=IFCDIRECTION((0.,0.,1.));#72=IFCDIRECTION((1.,0.,0.));#73=IFCDIRECTION((0.,1.,0.));";
        flat(&[(
            "(#14,#9);",
            &format!("(#14,#70);#70=IFCAXIS2PLACEMENT3D({axes});{directions}#74=IFCCARTESIANPOINT((1.,0.,0.));"),
        )])
    };
    let path = "#34 placement.RelativePlacement";
    let moved = format!("{path}.Location.Coordinates [0.0,0.0,0.0] [1.0,0.0,0.0]");
    assert_eq!(changes(&placed("#8,$,$"), &placed("#74,#71,#72")), [moved]);
    let turned = format!("{path}.RefDirection.DirectionRatios [1.0,0.0,0.0] [0.0,1.0,0.0]");
    assert_eq!(changes(&placed("#8,#71,#72"), &placed("#8,#71,#73")), [turned]);
}

#[test]
fn georeferenced_models_merge_although_one_writes_the_scale() {
    let model = house(&[]);
    let conversion = source(&model, model.all_named("IfcMapConversion").unwrap().next().unwrap().id().get());
    let start: Vec<_> = conversion.split(',').take(5).collect();
    let with = |rest: &str| house(&[(&conversion, &format!("{},{rest});", start.join(",")))]);
    assert_eq!(count(&merged([&with("$,$,$"), &with("1.,0.,1.")]), "IfcMapConversion"), 1);
}
