//! The IFC layer never panics, and a file without errors still has none after it is edited.

#![no_main]

use stepfile_ifc::ifc::{IfcObjectDefinition, IfcProduct, IfcSite};
use stepfile_ifc::stepfile::Document;
use stepfile_ifc::{Checks, Diagnostics, Model, Options, View, compose, diff};

const OPENING: &[u8] = b"ISO-10303-21;HEADER;FILE_SCHEMA(('";
const CLOSING: &[u8] = b"\nENDSEC;END-ISO-10303-21;\n";

// The first byte chooses the release, and the rest is the content of the DATA section.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, content)) = data.split_first() else { return };
    let schema = ["IFC2X3", "IFC4", "IFC4X3_ADD2"][usize::from(choice) % 3].as_bytes();
    let file = [OPENING, schema, b"'));ENDSEC;DATA;\n", content, CLOSING].concat();
    let mut model =
        Model::from_document(Options::new().recover(true).check_references(true).parse_owned(file).unwrap());
    read(&model);
    let chosen = model.all::<View<'_>>().nth(usize::from(choice) % model.document().len().max(1)).map(|view| view.id());
    if let Some(id) = chosen {
        _ = compose::extract(&model, [id]).map(|part| (diff::compare(&model, &part), compose::merge([&model, &part])));
        edit(&mut model, id);
    }
});

fn read(model: &Model) {
    let mut found = Diagnostics::new();
    let properties = model.property_index(&mut found);
    _ = (model.spatial_tree(), model.validate_with(&Checks::new().agreements(true)));
    _ = model
        .select_reporting("IfcRoot, Name!=NULL + /.*/./.*/>1 + location=a + material=b + classification=c", &mut found);
    for object in model.all::<IfcObjectDefinition<'_>>() {
        _ = (object.descendants(), object.container(), object.effective_predefined_type(), object.property_sets());
        for set in properties.sets_of(object, &mut found) {
            set.properties().iter().for_each(|property| _ = (property.value().to_string(), property.to_si()));
        }
    }
    for product in model.all::<IfcProduct<'_>>() {
        _ = (product.world_transform(), product.footprint(), product.body(), product.survey_points());
    }
    for site in model.all::<IfcSite<'_>>() {
        _ = (
            site.position(),
            site.elevation(),
            site.address(),
            site.map_conversion(),
            site.true_north(),
            site.quantities(),
        );
    }
}

fn edit(model: &mut Model, id: stepfile_ifc::Id) {
    let container = model.all::<IfcSite<'_>>().next().map_or(id, |site| site.id());
    _ = (model.set_from_text(id, "Name", "it's"), model.set_from_text(id, "Pset_WallCommon.FireRating", "REI 30"));
    _ = model.set_reporting(&[id], &[("5", "#1")], &mut Diagnostics::new());
    _ = (model.move_to(id, container), model.classify(id, "a", "b", "c"), model.remove(id), model.remove(container));
    if model.diagnostics().error_count() == 0 {
        let mut written = Vec::new();
        model.document().write(&mut written).unwrap();
        let again = Options::new().check_references(true).parse(&written).unwrap();
        let texts =
            |document: &Document<'_>| document.instances().map(|instance| instance.to_string()).collect::<Vec<_>>();
        assert_eq!(texts(&again), texts(model.document()));
    }
}
