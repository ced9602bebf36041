//! Small assemblies, written in the ways of different exporters.

mod details;
mod editing;
mod placements;
mod schemas;
mod structure;

use stepfile_product::stepfile::{Diagnostics, Document, Id};
use stepfile_product::{Assembly, Model, Product, Protocol};

const HINGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp");

/// `#5` is a context in millimetres and `#9` one in inches. `#10` is the origin.
const COMMON: &str = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT_DEFINITION_CONTEXT('',#1,'');
#4=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#5=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#4))REPRESENTATION_CONTEXT('',''));
#6=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#4);#7=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
#8=(CONVERSION_BASED_UNIT('INCH',#6)LENGTH_UNIT()NAMED_UNIT(#7));
#9=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#8))REPRESENTATION_CONTEXT('',''));
#10=AXIS2_PLACEMENT_3D('',#11,$,$);#11=CARTESIAN_POINT('',(0.,0.,0.));
#12=DIRECTION('',(0.,1.,0.));#13=DIRECTION('',(0.,0.,1.));#14=DIRECTION('',(1.,0.,0.));
#18=REPRESENTATION('',(#10),#5);#19=REPRESENTATION('',(#10),#9);
";

fn with_schema(name: &str, data: &str) -> Model {
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2026-01-01T00:00:00',(''),(''),'','','');";
    let text =
        format!("ISO-10303-21;HEADER;{header}FILE_SCHEMA(('{name}'));ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;");
    let document = stepfile_product::stepfile::Options::new().check_references(false).parse_owned(text.into_bytes());
    let document: Document<'static> = document.unwrap();
    let schema = Protocol::of(document.header()).unwrap().schema();
    Model::new(document, schema)
}

/// An AP242 model of the common instances and these.
fn model(pieces: &[&str]) -> Model {
    with_schema("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF", &format!("{COMMON}{}", pieces.join("\n")))
}

/// A product without a shape, whose definition is `#id`. It takes the next three ids too.
fn bare(id: u64, name: &str) -> String {
    let [formation, product, shape] = [id + 1, id + 2, id + 3];
    format!(
        "#{id}=PRODUCT_DEFINITION('','',#{formation},#3);#{formation}=PRODUCT_DEFINITION_FORMATION('','',#{product});
#{product}=PRODUCT('{name}','{name}','',(#2));#{shape}=PRODUCT_DEFINITION_SHAPE('','',#{id});"
    )
}

/// Like [`bare`], with the representation `#id+4`.
fn product(id: u64, name: &str, items: &str, context: u64) -> String {
    let [shape, representation, link] = [id + 3, id + 4, id + 5];
    format!(
        "{}#{representation}=SHAPE_REPRESENTATION('',({items}),#{context});
#{link}=SHAPE_DEFINITION_REPRESENTATION(#{shape},#{representation});",
        bare(id, name)
    )
}

/// An axis placement on the x axis. It takes the next id too.
fn axis(id: u64, x: f64) -> String {
    format!("#{id}=AXIS2_PLACEMENT_3D('',#{0},$,$);#{0}=CARTESIAN_POINT('',({x:?},0.,0.));", id + 1)
}

/// A usage, whose shape is `#id+1`.
fn usage(id: u64, parent: u64, child: u64) -> String {
    format!(
        "#{id}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{id}','use {id}','',#{parent},#{child},$);
#{}=PRODUCT_DEFINITION_SHAPE('','',#{id});",
        id + 1
    )
}

/// Places the usage `#id` by the relationship `#id+2`, which has the transformation `#id+3`.
fn relation(id: u64, representations: &str, items: &str) -> String {
    let [shape, relation, transformation, link] = [id + 1, id + 2, id + 3, id + 4];
    format!(
        "#{relation}=(REPRESENTATION_RELATIONSHIP('','',{representations})
REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{transformation})SHAPE_REPRESENTATION_RELATIONSHIP());
#{transformation}=ITEM_DEFINED_TRANSFORMATION('','',{items});
#{link}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{relation},#{shape});"
    )
}

/// A style assignment with a predefined colour. It takes the next six ids too.
fn style(id: u64, colour: &str) -> String {
    let [usage, side, area, fill, fill_colour, predefined] = [1, 2, 3, 4, 5, 6].map(|offset| id + offset);
    format!(
        "#{id}=PRESENTATION_STYLE_ASSIGNMENT((#{usage}));#{usage}=SURFACE_STYLE_USAGE(.BOTH.,#{side});
#{side}=SURFACE_SIDE_STYLE('',(#{area}));#{area}=SURFACE_STYLE_FILL_AREA(#{fill});#{fill}=FILL_AREA_STYLE('',(#{fill_colour}));
#{fill_colour}=FILL_AREA_STYLE_COLOUR('',#{predefined});#{predefined}=DRAUGHTING_PRE_DEFINED_COLOUR('{colour}');"
    )
}

fn codes(found: &Diagnostics) -> Vec<&'static str> {
    found.iter().map(|finding| finding.code()).collect()
}

fn named<'a, 'm>(assembly: &'a Assembly<'m>, name: &str) -> Product<'a, 'm> {
    assembly.products().find(|product| product.name() == name).unwrap()
}

/// Each node as its name and its position in millimetres, with a dot for each level.
fn outline(model: &Model) -> Vec<String> {
    let assembly = Assembly::new(model);
    let lines = assembly.nodes().map(|node| {
        let position =
            node.transform().map(|transform| transform.apply([0.0; 3]).map(|x| (x * 1e6).round() / 1e3 + 0.0));
        let position = position.map_or("?".into(), |[x, y, z]| format!("{x} {y} {z}"));
        format!("{}{} {position}", ".".repeat(node.depth()), node.product().name())
    });
    lines.collect()
}

fn has(model: &Model, id: u64) -> bool {
    model.document().contains(Id::new(id))
}
