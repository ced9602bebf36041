//! What a first attempt at using the views would write.

use crate::{house, model};
use std::error::Error as _;
use stepfile_ifc::prelude::*;
use stepfile_ifc::{ErrorKind, Result};

#[test]
fn views_print_briefly_and_stand_in_for_ids() -> Result<()> {
    let model = house();
    let wall = model.get::<IfcWall>(60)?;
    assert_eq!(format!("{wall} {wall:?} [{wall:>12}]"), "IfcWall #60 IfcWall #60 [ IfcWall #60]");
    assert_eq!(model.get::<IfcProduct>(wall)?.id(), Id::from(wall.view()));
    assert_eq!(model.document().get(wall).unwrap().type_name(), "IFCWALL");
    Ok(())
}

#[test]
fn a_select_gives_its_view_whichever_variant_holds_it() -> Result<()> {
    let data = "#1=IFCMATERIALCONSTITUENTSET('Mix',$,$);\n#2=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#3),#1);
#3=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b'),$);";
    let model = model("IFC4", data);
    let select = model.get::<IfcRelAssociatesMaterial>(2)?.relating_material()?;
    assert!(matches!(select, IfcMaterialSelect::IfcMaterialDefinition(_)));
    assert_eq!(select.cast::<IfcMaterialConstituentSet>().unwrap().name()?.unwrap(), "Mix");
    assert_eq!(select.cast::<IfcMaterial>(), None);
    assert_eq!(model.get::<IfcPropertySingleValue>(3)?.nominal_value()?.unwrap().view(), None);
    Ok(())
}

#[test]
fn lists_have_a_length_and_decode_into_rust_collections() -> Result<()> {
    let model = model(
        "IFC4",
        "#1=IFCCARTESIANPOINTLIST3D(((0.,1.,2.),(3.,4.,5.)));\n#2=IFCTRIANGULATEDFACESET(#1,$,$,((1,2,300)),$);",
    );
    let (points, faces) = (model.get::<IfcCartesianPointList3D>(1)?, model.view(2).unwrap());
    assert_eq!((points.coord_list()?.len(), points.coord_list()?.is_empty()), (2, false));
    assert_eq!(points.get::<Vec<[f64; 3]>>("CoordList")?.unwrap()[1], [3.0, 4.0, 5.0]);
    assert!(points.get::<Vec<[f64; 2]>>("CoordList").unwrap_err().to_string().contains("a list of 2 items"));
    assert_eq!(faces.get::<Vec<Vec<u32>>>("CoordIndex")?.unwrap(), [[1, 2, 300]]);
    assert!(faces.get::<Vec<Vec<u8>>>("CoordIndex").unwrap_err().to_string().contains("fits in `u8`"));
    assert_eq!((model.all::<View<'_>>().len(), model.all::<IfcWall>().is_empty()), (2, true));
    let house = house();
    let wall = house.get::<IfcWall>(60)?;
    assert_eq!((wall.contained_in_structure().len(), wall.has_openings().is_empty()), (1, true));
    Ok(())
}

#[test]
fn setters_take_slices_and_every_integer_type() -> Result<()> {
    let mut model = Model::new(Release::Ifc4, "Shed")?;
    let (coordinates, indexes) = (vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [[1_usize, 2, 3]]);
    let points = model.create::<IfcCartesianPointList3D>().coord_list(&coordinates).build()?;
    let faces = model.create::<IfcTriangulatedFaceSet>().coordinates(points).coord_index(&indexes[..]).build()?;
    assert_eq!(model.view(faces).unwrap().get::<Vec<[usize; 3]>>("CoordIndex")?.unwrap(), indexes);
    let storey = model.create::<IfcBuildingStorey>().elevation(3_u8).build()?;
    assert_eq!(model.view(storey).unwrap().value("Elevation")?, Value::Real(3.0));
    assert!(model.edit::<IfcTriangulatedFaceSet>(faces)?.set_coord_index([[1, 2, u64::MAX]]).is_err());
    assert!(model.set(faces, "CoordIndex", [[1.0, 2.0, 2_f64.powi(63)]]).is_err());
    Ok(())
}

#[test]
fn enumerations_parse_from_text() {
    for text in ["SOLIDWALL", "SolidWall", ".SOLIDWALL."] {
        assert_eq!(text.parse::<IfcWallTypeEnum>().unwrap(), IfcWallTypeEnum::SOLIDWALL);
    }
    assert!("SOLIDWAL".parse::<IfcWallTypeEnum>().unwrap_err().to_string().ends_with("did you mean `SOLIDWALL`?"));
}

#[test]
fn a_clone_is_edited_on_its_own() -> Result<()> {
    let original = house();
    let mut copy = original.clone();
    copy.remove(60)?;
    assert_eq!((original.all::<IfcWall>().len(), copy.all::<IfcWall>().len()), (7, 6));
    Ok(())
}

#[test]
fn errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.stp");
    let missing = Model::open(&path).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io);
    assert!(missing.source().unwrap().is::<std::io::Error>());
    std::fs::write(&path, crate::file("AUTOMOTIVE_DESIGN", "")).unwrap();
    for error in [missing, Model::open(&path).unwrap_err()] {
        assert!(error.to_string().contains("part.stp"), "{error}");
    }
}

#[test]
fn a_relationship_that_names_the_wrong_kind_of_instance_is_an_error() {
    let data = "#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCMATERIAL('Brick',$,$);\n#3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);
#4=IFCRELASSIGNSTOGROUP(G,$,$,$,(#1),$,#2);\n#5=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#1),#1);
#6=IFCRELASSOCIATESCLASSIFICATION(G,$,$,$,(#1),#2);\n#7=IFCRELAGGREGATES(G,$,$,$,$,(#1));";
    let model = model("IFC4", data);
    let wall = model.get::<IfcWall>(1).unwrap();
    let errors = [
        wall.type_object().err(),
        wall.groups().err(),
        wall.materials().err(),
        wall.classifications().err(),
        wall.parent().err(),
    ];
    let codes = errors.map(|error| error.unwrap().diagnostic().unwrap().code());
    assert_eq!(codes, ["wrong-type", "wrong-type", "wrong-type", "wrong-type", "missing-value"]);
}

#[test]
fn a_classification_knows_the_entries_above_it() -> Result<()> {
    let data = "#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$);
#3=IFCCLASSIFICATIONREFERENCE($,'EF',$,#2,$,$);\n#4=IFCCLASSIFICATIONREFERENCE($,'EF_25','Walls',#3,$,$);
#5=IFCRELASSOCIATESCLASSIFICATION(G,$,$,$,(#1),#4);\n#6=IFCRELASSOCIATESCLASSIFICATION(G,$,$,$,(#1),#2);";
    let mut model = model("IFC4", data);
    let entries = model.get::<IfcWall>(1)?.classifications()?;
    let above = entries[0].ancestors()?;
    assert_eq!(
        above.iter().map(|entry| (entry.system(), entry.identification())).collect::<Vec<_>>(),
        [(Some("Uniclass"), Some("EF"))]
    );
    assert_eq!((entries[1].system(), entries[1].name()), (Some("Uniclass"), None));
    model.set(3, "ReferencedSource", Id::new(4))?;
    assert_eq!(
        model.get::<IfcWall>(1)?.classifications().unwrap_err().diagnostic().unwrap().code(),
        "classification-cycle"
    );
    Ok(())
}

#[test]
fn materials_are_found_through_every_kind_of_set() -> Result<()> {
    let data = "#1=IFCMATERIAL('Steel',$,$);\n#2=IFCMATERIAL('Zinc',$,$);\n#3=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);
#4=IFCMATERIALPROFILE($,$,#1,#3,$,$);\n#5=IFCMATERIALPROFILESET($,$,(#4),$);\n#6=IFCMATERIALPROFILESETUSAGE(#5,$,$);
#7=IFCMATERIALPROFILE($,$,#2,#3,$,$);\n#8=IFCMATERIALPROFILESET($,$,(#7),$);\n#9=IFCMATERIALPROFILESETUSAGETAPERING(#5,$,$,#8,$);
#10=IFCMATERIALCONSTITUENT($,$,#2,$,$);\n#11=IFCMATERIALCONSTITUENTSET($,$,(#10));\n#12=IFCMATERIALLIST((#2,#1,#2));
#20=IFCBEAM(G,$,$,$,$,$,$,$,$);";
    let mut model = model("IFC4", data);
    for (definition, wanted) in
        [(6, &["Steel"][..]), (9, &["Steel", "Zinc"]), (11, &["Zinc"]), (12, &["Zinc", "Steel"])]
    {
        model.set_material(20, definition)?;
        let beam = model.get::<IfcBeam>(20)?;
        assert_eq!(beam.materials()?.iter().map(|material| material.name()).collect::<Result<Vec<_>>>()?, wanted);
        assert_eq!(beam.material_layers()?, []);
    }
    Ok(())
}

#[test]
fn a_misspelt_keyword_is_a_warning_at_opening_and_one_error_in_validation() -> Result<()> {
    let model = Model::from_bytes(crate::HOUSE.replacen("IFCRELAGGREGATES", "IFCRELAGREGATES", 1))?;
    let unknown =
        |found: &stepfile_ifc::Diagnostics| found.iter().filter(|found| found.code() == "unknown-entity").count();
    assert_eq!((unknown(model.diagnostics()), model.diagnostics().error_count()), (1, 0));
    assert_eq!(unknown(model.validate().diagnostics()), 1);
    Ok(())
}

#[test]
fn used_by_gives_each_referrer_once() {
    let model = model(
        "IFC4",
        "#1=IFCDIRECTION((1.,0.));\n#2=IFCCARTESIANTRANSFORMATIONOPERATOR2D(#1,#1,$,$);\n#3=IFCVECTOR(#1,1.);",
    );
    let direction = model.view(1).unwrap();
    assert_eq!(direction.used_by::<View<'_>>().map(|user| user.id().get()).collect::<Vec<_>>(), [2, 3]);
    assert_eq!(direction.used_by::<IfcVector>().len(), 1);
}

#[test]
fn a_material_finds_its_objects_through_layers_and_types() -> Result<()> {
    let model = Model::from_bytes(include_str!("../../../../fixtures/barn.ifc"))?;
    let objects = model.get::<IfcMaterial>(10)?.objects()?;
    assert_eq!(objects.iter().map(|object| object.id().get()).collect::<Vec<_>>(), [15, 20, 21, 22]);
    Ok(())
}

#[test]
fn classifications_and_differences_print() -> Result<()> {
    let (old, mut new) = (house(), house());
    new.set(60, "Name", "Garden wall")?;
    let wanted = "~ 1FIXT0kLBqXetmOUykKlzV\n    Name: \"East wall\" → \"Garden wall\"\n";
    assert_eq!(stepfile_ifc::diff::compare(&old, &new).to_string(), wanted);
    new.classify(60, "Uniclass", "EF_25", "Walls")?;
    assert_eq!(new.get::<IfcWall>(60)?.classifications()?[0].to_string(), "Uniclass EF_25 Walls");
    assert_eq!(new.diagnostics().len(), 0);
    Ok(())
}

#[test]
fn a_fault_above_the_container_does_not_hide_it() -> Result<()> {
    let data =
        "#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCBUILDING(G,$,$,$,$,$,$,$,$,$,$,$);\n#3=IFCPERSON('a',$,$,$,$,$,$,$);
#4=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#1),#2);\n#5=IFCRELAGGREGATES(G,$,$,$,#3,(#2));";
    let model = model("IFC4", data);
    let wall = model.get::<IfcWall>(1)?;
    assert_eq!((wall.container()?.unwrap().id().get(), wall.building()?.unwrap().id().get()), (2, 2));
    assert_eq!(wall.site().unwrap_err().diagnostic().unwrap().code(), "wrong-type");
    Ok(())
}
