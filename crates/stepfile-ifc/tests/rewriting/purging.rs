//! What nothing uses is removed.

use crate::common::{assert_valid, house, model};
use crate::{assert_has, assert_refused};
use stepfile_ifc::Model;
use stepfile_ifc::ifc::{IfcMaterial, IfcWallType, IfcWallTypeEnum};
use stepfile_ifc::optimize::{purge, share_resources};

/// A wall of a type, with a styled shape on a layer, and a material with a style and properties.
const IN_USE: &str = "#1=IFCPROJECT(G,$,'P',$,$,$,$,(#2),$); #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,$,$);
    #3=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Axis','Model',*,*,*,*,#2,$,.GRAPH_VIEW.,$);
    #4=IFCWALL(G,$,$,$,$,$,#5,$,$); #5=IFCPRODUCTDEFINITIONSHAPE($,$,(#6)); #6=IFCSHAPEREPRESENTATION(#2,$,$,(#7));
    #7=IFCCIRCLE($,1.); #8=IFCSTYLEDITEM(#7,(#9),$); #9=IFCCURVESTYLE('Thin',$,$,$,$);
    #10=IFCWALLTYPE(G,$,'Used',$,$,$,$,$,$,.STANDARD.); #11=IFCRELDEFINESBYTYPE(G,$,$,$,(#4),#10);
    #12=IFCMATERIAL('Brick',$,$); #13=IFCMATERIALDEFINITIONREPRESENTATION($,$,(#14),#12);
    #14=IFCSTYLEDREPRESENTATION(#2,$,$,(#15)); #15=IFCSTYLEDITEM($,(#9),$); #16=IFCMATERIALPROPERTIES('M',$,(#17),#12);
    #17=IFCPROPERTYSINGLEVALUE('A',$,$,$); #18=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#10),#12);";

fn purged(data: &str) -> (Model, Vec<u64>) {
    let mut model = model("IFC4", &[IN_USE, data].concat());
    let removed = purge(&mut model).unwrap();
    assert_eq!(purge(&mut model).unwrap(), []);
    assert!(model.document().dangling_references().is_empty());
    (model, removed.into_iter().map(|id| id.get()).collect())
}

#[test]
fn an_unused_type_goes_with_all_that_only_it_had() {
    assert_eq!(purged("").1, [0; 0]);
    let (model, removed) = purged(
        "#20=IFCWALLTYPE(G,$,'Unused',$,$,(#21),(#22),$,$,.STANDARD.); #21=IFCPROPERTYSET(G,$,'S',$,(#17));
        #22=IFCREPRESENTATIONMAP($,#23); #23=IFCSHAPEREPRESENTATION(#2,$,$,(#24)); #24=IFCCIRCLE($,2.);
        #25=IFCSTYLEDITEM(#24,(#26),$); #26=IFCCURVESTYLE('Thick',$,$,$,$); #27=IFCMATERIAL('Clay',$,$);
        #28=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#20),#27); #29=IFCMATERIALPROPERTIES('M',$,(#17),#27);
        #30=IFCPRESENTATIONLAYERASSIGNMENT('L',$,(#23,#6),$); #31=IFCRELDECLARES(G,$,$,$,#1,(#20,#10));",
    );
    assert_eq!(removed, (20..30).collect::<Vec<_>>());
    assert_has(&model, "'L',$,(#6),$) #1,(#10))");
}

#[test]
fn unused_sets_and_resources_go_even_if_they_refer_to_each_other() {
    let (_, removed) = purged(
        "#20=IFCPROPERTYSET(G,$,'S',$,(#21)); #21=IFCPROPERTYSINGLEVALUE('B',$,$,$); #22=IFCLOCALPLACEMENT(#23,$);
        #23=IFCLOCALPLACEMENT(#22,$); #24=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.); #25=IFCSHAPEREPRESENTATION(#2,$,$,(#7));",
    );
    assert_eq!(removed, (20..26).collect::<Vec<_>>());
}

#[test]
fn what_is_there_for_its_own_sake_or_completes_something_stays() {
    for data in [
        "#20=IFCPROJECTLIBRARY(G,$,'L',$,$,$,$,$,$); #21=IFCRELDECLARES(G,$,$,$,#20,(#22));
            #22=IFCWALLTYPE(G,$,'Spare',$,$,$,$,$,$,.STANDARD.);",
        "#20=IFCPROPERTYSETTEMPLATE(G,$,'T',$,$,$,()); #21=IFCGROUP(G,$,'Empty',$,$);",
        "#20=IFCVENDORNOTE(#21); #21=IFCMATERIAL('Clay',$,$);",
        "#20=IFCMAPCONVERSION(#2,#21,0.,0.,0.,$,$,$); #21=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,$);",
        "#20=IFCACTOR(G,$,$,$,$,#21); #21=IFCORGANIZATION($,'A',$,$,$); #22=IFCORGANIZATION($,'B',$,$,$);
            #23=IFCORGANIZATIONRELATIONSHIP($,$,#22,(#21));",
        "#20=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#4),#21); #21=IFCDOORLININGPROPERTIES(G,$,$,$);
            #22=IFCTYPEPRODUCT(G,$,'Door',$,$,(#21),$,$);",
    ] {
        assert_eq!(purged(data).1, [0; 0], "{data}");
    }
    // A segment needs its curve, even after the last representation of that curve has gone.
    let segment = "#20=IFCSHAPEASPECT((#21),$,$,.T.,#5); #21=IFCSHAPEREPRESENTATION(#2,$,$,(#22));
        #22=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#7); #23=IFCCOMPOSITECURVE((#22),.F.);
        #24=IFCSHAPEREPRESENTATION(#2,$,$,(#23));";
    assert_eq!(purged(segment).1, [24]);
    assert_refused(purge(&mut model("IFC4", "#1=IFCWALL(#2 #3);")), "has errors");
    assert_refused(purge(&mut model("OTHER", "#1=A();")), "IFC model");
}

#[test]
fn a_real_model_stays_valid_and_can_be_shared_afterwards() {
    let mut model = house();
    let material = model.create::<IfcMaterial>().name("Straw").build().unwrap();
    let kind = model.create::<IfcWallType>().name("Spare").predefined_type(IfcWallTypeEnum::SHEAR).build().unwrap();
    assert!(purge(&mut model).unwrap().ends_with(&[material, kind]));
    assert_valid(&share_resources(&model).unwrap());
}
