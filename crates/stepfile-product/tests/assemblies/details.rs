use crate::*;
use stepfile_product::Details;

/// The solid `#40` with the faces `#42` and `#43`, and the styles `#50` (red) and `#60` (blue).
pub(crate) fn solid() -> String {
    let solid = "#40=MANIFOLD_SOLID_BREP('',#41);#41=CLOSED_SHELL('',(#42,#43));#42=FACE('',(#44));#43=FACE('',(#44));
#44=FACE_BOUND('',#45,.T.);#45=VERTEX_LOOP('',#46);#46=VERTEX_POINT('',#11);";
    [solid, &style(50, "red"), &style(60, "blue")].concat()
}

/// Each property outside the set `product`, and the codes of the findings.
fn listed(details: &Details<'_>, found: &Diagnostics) -> Vec<String> {
    let properties = details.properties().iter().filter(|property| property.set() != "product");
    let lines = properties.map(|property| {
        let unit = property.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        format!("{}: {} = {}{unit}", property.set(), property.name(), property.value())
    });
    lines.chain(codes(found).into_iter().map(String::from)).collect()
}

fn of_bolt(rest: &str) -> Vec<String> {
    let model = model(&[&product(100, "bolt", "#10,#40", 9), &solid(), rest]);
    let (assembly, mut found) = (Assembly::new(&model), Diagnostics::new());
    assert_eq!(assembly.roots().len(), 1);
    listed(&assembly.details().of_product(named(&assembly, "bolt"), &mut found), &found)
}

fn property(definition: &str, title: &str, item: &str) -> String {
    format!(
        "#70=PROPERTY_DEFINITION({definition});#71=PROPERTY_DEFINITION_REPRESENTATION(#70,#72);
#72=REPRESENTATION('{title}',(#73),#9);#73={item};"
    )
}

#[test]
fn the_hinge_has_its_colours_and_material() {
    let model = stepfile_product::open(HINGE).unwrap();
    let (assembly, mut found) = (Assembly::new(&model), Diagnostics::new());
    let mut reader = assembly.details();
    let leaf = reader.of_product(named(&assembly, "Leaf"), &mut found);
    assert_eq!((leaf.material(), leaf.colour().unwrap().rgb()), (Some("Brass"), [0.8, 0.6, 0.2]));
    assert_eq!(leaf.property("material", "density").unwrap().unit(), Some("kg*m^-3"));
    let pin = reader.of_product(named(&assembly, "Pin"), &mut found);
    assert_eq!(pin.face_colours().iter().map(ToString::to_string).collect::<Vec<_>>(), ["#000000", "#ff0000"]);
    assert_eq!(reader.of_product(named(&assembly, "Wing"), &mut found).colour(), None);
    assert!(found.is_empty());
}

#[test]
fn the_nearest_style_wins() {
    let red = ["appearance: colour = '#ff0000'", "appearance: rgb = (1.,0.,0.)"];
    let blue = ["appearance: colour = '#0000ff'", "appearance: rgb = (0.,0.,1.)"];
    let on_solid = "#70=STYLED_ITEM('',(#50),#40);";
    let on_faces = "#71=STYLED_ITEM('',(#60),#42);#72=STYLED_ITEM('',(#60),#43);";
    assert_eq!(of_bolt(on_solid), red);
    assert_eq!(of_bolt("#70=STYLED_ITEM('',(#50),#104);"), red);
    assert_eq!(of_bolt(on_faces), blue);
    assert_eq!(of_bolt(&format!("{on_solid}{on_faces}")), blue);
    assert_eq!(of_bolt(&format!("{on_solid}#71=OVER_RIDING_STYLED_ITEM('',(#60),#40,#70);")), blue);
    let twice = "#71=OVER_RIDING_STYLED_ITEM('',(#60),#40,#70);#72=OVER_RIDING_STYLED_ITEM('',(#50),#40,#71);";
    assert_eq!(of_bolt(&format!("{on_solid}{twice}")), red);
    assert_eq!(of_bolt("#71=STYLED_ITEM('',(#60),#42);"), ["appearance: face colours = ('#0000ff')"]);
}

#[test]
fn a_rendering_has_a_colour_and_a_transparency() {
    let rendering = "#70=STYLED_ITEM('',(#71),#40);#71=PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.),#72));
#72=SURFACE_STYLE_USAGE(.NEGATIVE.,#73);#73=SURFACE_SIDE_STYLE('',(#74));#75=SURFACE_STYLE_TRANSPARENT(0.25);
#74=SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,#56,(#75));";
    assert_eq!(of_bolt(rendering)[2], "appearance: transparency = 0.25");
    assert_eq!(of_bolt(&format!("#70=STYLED_ITEM('',(#80),#40);{}", style(80, "mauve"))), ["not-supported"]);
}

#[test]
fn the_colour_of_one_occurrence_is_not_that_of_its_product() {
    let products =
        product(100, "frame", "#10", 5) + &product(200, "bolt", "#10,#40", 5) + &product(500, "top", "#10", 5);
    let inner = usage(300, 100, 200) + &relation(300, "#204,#104", "#10,#10");
    let outer = usage(400, 500, 100) + &relation(400, "#104,#504", "#10,#10");
    let overriding =
        |item, context| format!("#71=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#60),{item},#70,({context}));");
    let by_context = |shape| {
        format!(
            "#71=STYLED_ITEM('',(#72),#40);#72=PRESENTATION_STYLE_BY_CONTEXT((#61),#73);
#73=SHAPE_REPRESENTATION('',(#10),#5);#74=SHAPE_DEFINITION_REPRESENTATION({shape},#73);
#75=SPECIFIED_HIGHER_USAGE_OCCURRENCE('','','',#500,#200,$,#400,#300);#76=PRODUCT_DEFINITION_SHAPE('','',#75);"
        )
    };
    for (styled, occurrence, name) in [
        (overriding("#40", "#302"), 300, "colour"),
        (overriding("#42", "#302"), 300, "colour of face #42"),
        (overriding("#40", "#402,#302"), 400, "colour of use 300"),
        (overriding("#40", "#302,#402"), 400, "colour of use 300"),
        (by_context("#301"), 300, "colour"),
        (by_context("#76"), 400, "colour of use 300"),
    ] {
        let model = model(&[&products, &inner, &outer, &solid(), "#70=STYLED_ITEM('',(#50),#40);", &styled]);
        let (assembly, mut found) = (Assembly::new(&model), Diagnostics::new());
        let mut reader = assembly.details();
        let own = reader.of_product(named(&assembly, "bolt"), &mut found);
        assert_eq!(own.face_colours().iter().map(ToString::to_string).collect::<Vec<_>>(), ["#ff0000"], "{styled}");
        let details = reader.of_occurrence(assembly.occurrence(occurrence).unwrap(), &mut found);
        assert_eq!(listed(&details, &found)[0], format!("appearance: {name} = '#0000ff'"), "{styled}");

        let alone = stepfile_product::extract(&model, [Id::new(200)], &mut found).unwrap();
        assert_eq!((has(&alone, 70), has(&alone, 71), has(&alone, 104)), (true, false, false), "{styled}");
        let mut reduced = model.clone();
        stepfile_product::remove(&mut reduced, [Id::new(occurrence)], &mut found).unwrap();
        assert!(!has(&reduced, 71), "{styled}");
    }
}

#[test]
fn a_material_may_be_a_property_a_designation_or_a_product() {
    let item = "DESCRIPTIVE_REPRESENTATION_ITEM('','Steel')";
    assert_eq!(of_bolt(&property("'material_property','material name',#100", "", item)), ["material: name = 'Steel'"]);
    assert_eq!(of_bolt("#70=MATERIAL_DESIGNATION('Steel',(#100));"), ["material: name = 'Steel'"]);
    let stock = bare(200, "x").replace("PRODUCT('x','x'", "PRODUCT('S235','Steel'")
        + "#80=MAKE_FROM_USAGE_OPTION('','','',#100,#200,1,'',#6);"
        + &property("'material property','',#200", "density", "MEASURE_REPRESENTATION_ITEM('',RATIO_MEASURE(7.8),#8)");
    let expected = ["material: name = 'Steel'", "material: part number = 'S235'", "material: density = 7.8 INCH"];
    assert_eq!(of_bolt(&stock), expected);
}

#[test]
fn properties_have_their_values_and_units() {
    for (item, value) in [
        ("DESCRIPTIVE_REPRESENTATION_ITEM('','Acme')", "'Acme'"),
        ("INTEGER_REPRESENTATION_ITEM('',3.)", "3"),
        ("BOOLEAN_REPRESENTATION_ITEM('',.T.)", ".T."),
        ("VALUE_REPRESENTATION_ITEM('',COUNT_MEASURE(2.))", "2."),
        ("MEASURE_REPRESENTATION_ITEM('',LENGTH_MEASURE(1.5),#4)", "1.5 mm"),
        ("MEASURE_REPRESENTATION_ITEM('',FREQUENCY_MEASURE(2.),#74);#74=SI_UNIT(*,.KILO.,.HERTZ.)", "2. kilohertz"),
        ("CARTESIAN_POINT('',(1.,2.,3.))", "(1.,2.,3.) INCH"),
        ("FUTURE_REPRESENTATION_ITEM('',7)", "7"),
        ("AXIS2_PLACEMENT_3D('',#11,$,$)", "#73"),
    ] {
        let found = of_bolt(&property("'Supplier','user defined attribute',#100", "", item));
        assert_eq!(found, [format!("user defined attributes: Supplier = {value}")]);
    }
}

#[test]
fn properties_are_named_in_each_of_their_forms() {
    let item = "DESCRIPTIVE_REPRESENTATION_ITEM('note','x')";
    let general = "#80=GENERAL_PROPERTY('','Cost',$);#81=GENERAL_PROPERTY_ASSOCIATION('',$,#80,#70);";
    assert_eq!(of_bolt(&(property("'',$,#100", "", item) + general)), ["user defined attributes: Cost = 'x'"]);
    assert_eq!(of_bolt(&property("'test_data',$,#103", "", item)), ["test data: note = 'x'"]);
    let aspect = "#80=SHAPE_ASPECT('head','',#103,.F.);";
    assert_eq!(of_bolt(&(property("'test data',$,#80", "", item) + aspect)), ["test data of head: note = 'x'"]);
    assert_eq!(of_bolt("#70=PROPERTY_DEFINITION('Weight','2 kg',#100);"), ["user defined attributes: Weight = '2 kg'"]);
    assert_eq!(of_bolt(&property("'a',$,#100", "", "DESCRIPTIVE_REPRESENTATION_ITEM('short')")), ["attribute-count"]);
    assert_eq!(of_bolt(&property("'a',$,#100", "", "APPLICATION_CONTEXT('')")), ["wrong-type"]);
}
