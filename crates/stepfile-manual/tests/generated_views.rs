//! The views that are generated for a schema other than IFC compile, and read a file through `stepfile-model`.

#[allow(dead_code, unreachable_pub)]
mod garden {
    include!(concat!(env!("OUT_DIR"), "/garden.rs"));
}

use garden::*;
use stepfile::{Document, Id, Value};
use stepfile_model::{Model, View};

fn model() -> Model {
    let text = "ISO-10303-21;HEADER;ENDSEC;DATA;
        #1=BED('North',((),()));
        #2=FRUIT_TREE(.AUTUMN.,#1,(LABEL('old'),HEIGHT(2.),#2,#3),4.5);
        #3=(CROP(.SPRING.)LIVING_THING(#1,()));
        #4=OPTION($,.T.);
        #5=FRUIT_TREE(.WINTER.,#4,(),$);
        ENDSEC;END-ISO-10303-21;";
    Model::new(Document::from_bytes(text).unwrap(), schema())
}

#[test]
fn a_view_has_the_getters_of_all_its_supertypes() {
    let model = model();
    let tree = model.get::<FruitTree>(2).unwrap();
    assert_eq!((tree.crown().unwrap(), tree.harvest().unwrap()), (4.5, Season::AUTUMN));
    assert_eq!(tree.grows_in().unwrap().id_attribute().unwrap(), "North");
    assert_eq!(tree.to_string(), "fruit_tree #2");
    assert_eq!(tree.cast::<LivingThing>().unwrap().remarks().unwrap().len(), 4);
    assert!(model.get::<Option_>(4).unwrap().loop_attribute().unwrap());
    assert_eq!("summer".parse::<Season>().unwrap(), Season::SUMMER);
}

#[test]
fn complex_instances_are_found_and_read_like_others() {
    let model = model();
    let plants: Vec<_> = model.get::<Bed>(1).unwrap().plants().map(Id::from).collect();
    assert_eq!(plants, [Id::new(2), Id::new(3)]);
    assert_eq!(model.all::<Crop>().nth(1).unwrap().harvest().unwrap(), Season::SPRING);
    assert_eq!(model.all_named("LIVING_THING").unwrap().count(), 3);
    assert!(model.all_named("living_thnig").unwrap_err().to_string().contains("did you mean `living_thing`?"));
}

#[test]
fn a_select_gives_its_narrowest_member() {
    let model = model();
    let remarks = model.get::<FruitTree>(2).unwrap().remarks().unwrap().into_vec().unwrap();
    assert!(matches!(
        remarks[..],
        [Remark::Label(_), Remark::Height(2.0), Remark::FruitTree(_), Remark::LivingThing(_)]
    ));
    assert_eq!(remarks[0].to_value(), Value::typed("LABEL", "old"));
    assert!(remarks[3].cast::<Crop>().is_some());
}

#[test]
fn a_wrong_value_is_an_error_with_its_place() {
    let model = model();
    let tree = model.get::<FruitTree>(5).unwrap();
    let errors = [tree.harvest().unwrap_err(), tree.grows_in().unwrap_err(), tree.crown().unwrap_err()];
    let found = errors.each_ref().map(|error| error.diagnostic().map(|found| (found.code(), found.line())));
    assert_eq!(found, [Some(("wrong-type", 6)), Some(("wrong-type", 6)), Some(("missing-value", 6))]);
}

#[test]
fn edits_are_checked_and_taken_back_together() {
    let mut model = model();
    let bed = model.add("bed", [("id", "South".into())]).unwrap();
    assert!(model.add("bed", []).is_err());
    assert!(model.replace_references(1, 4).is_err());
    let failed = model.transaction(|model| {
        model.set(2, "crown", 9)?;
        model.set(2, "harvest", Value::enumeration("WINTER"))
    });
    assert!(failed.is_err());
    model.replace_references(1, bed).unwrap();
    let tree = model.get::<View>(2).unwrap();
    assert_eq!((tree.required::<f64>("crown").unwrap(), tree.required::<Id>("grows_in").unwrap()), (4.5, bed));
}
