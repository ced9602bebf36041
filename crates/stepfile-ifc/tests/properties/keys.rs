//! The `query:` facet.

use crate::{LAYERS, assert_refused, house, model, selected};

const MODEL: &str = "
#10=IFCWALLTYPE(G,$,'WT',$,$,(#30),$,$,'Panel',.USERDEFINED.);#11=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#10);
#12=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#1),#13);#13=IFCMATERIALLAYERSETUSAGE(#14,.AXIS2.,.POSITIVE.,0.,$);
#14=IFCMATERIALLAYERSET((#15,#16,#15),'Cavity',$);#15=IFCMATERIALLAYER(#17,115.,$,$,$,$,$);#16=IFCMATERIALLAYER($,40.,$,$,$,$,$);
#17=IFCMATERIAL('Brick',$,$);#18=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#2,#10),#17);
#20=IFCZONE(G,$,'Z',$,$,$);#21=IFCRELASSIGNSTOGROUP(G,$,$,$,(#1),$,#20);#22=IFCSYSTEM(G,$,'S',$,$);
#23=IFCRELASSIGNSTOGROUP(G,$,$,$,(#1,#2),$,#22);#30=IFCPROPERTYSET(G,$,'My set',$,(#31,#32,#33));
#31=IFCPROPERTYLISTVALUE('type',$,(IFCLABEL('a'),IFCLABEL('b')),$);#32=IFCPROPERTYREFERENCEVALUE('of',$,$,#17);
#33=IFCPROPERTYBOUNDEDVALUE('range',$,IFCREAL(2.),$,$,$);";

#[test]
fn keys_lead_to_related_instances_and_into_sets() {
    let model = model("IFC4", &format!("{LAYERS}{MODEL}"));
    for (query, wanted) in [
        (r#"query:"type.Name"=WT"#, &[1, 10][..]),
        ("query:type.Name=WT", &[1, 10]),
        ("query:class=IfcWall, query:id>1", &[2]),
        ("query:predefined_type=Panel", &[1, 10]),
        ("query:PredefinedType=USERDEFINED", &[10]),
        ("query:types.count=1", &[10]),
        ("query:material.Name=Cavity", &[1]),
        ("query:mat.i.1.LayerThickness=40", &[1]),
        ("query:material.item.Material.Name=Brick", &[1]),
        ("query:material.item.Name=Brick", &[2, 10]),
        ("query:materials.count=2", &[1]),
        ("query:mats.Name=Brick", &[1, 2, 10]),
        ("query:material=#17", &[2, 10]),
        ("query:group.count=2, query:zone.Name=Z, query:system.count=1", &[1]),
        ("query:IsTypedBy.RelatingType.Name=WT", &[1]),
        ("IfcWall, query:type=NULL", &[2]),
        (r#"query:"Layers./.*/.Width"=80"#, &[1, 2]),
        ("query:Layers.Wool*=80", &[1, 2]),
        (r#"query:"\"My set\".type.1"=b"#, &[1, 10]),
        (r#"query:/My/.of.Name=Brick, query:/My/.range="to 2", query:/My/.range.lower=NULL"#, &[1, 10]),
        ("IfcMaterial, query:storey.Name=NULL, query:Name.Name=NULL, query:x=NULL", &[17]),
    ] {
        assert_eq!(selected(&model, query), wanted, "{query}");
    }
}

#[test]
fn keys_lead_up_the_spatial_structure() {
    let model = house();
    for (query, wanted) in [
        ("IfcWall, query:storey.Name=Attic", &[121, 132][..]),
        ("IfcWall, query:container.Elevation>0, query:building.Name=House", &[121, 132]),
        ("IfcWall, query:z>1000", &[121, 132]),
        ("query:parent.class=IfcProject", &[27]),
        ("query:classification.Identification=VEG-1, Name*=Apple", &[144]),
    ] {
        assert_eq!(selected(&model, query), wanted, "{query}");
    }
}

#[test]
fn unsupported_and_malformed_keys_are_refused() {
    let model = model("IFC4", &format!("{LAYERS}{MODEL}"));
    for (query, cause) in [
        ("query:styles.count=1", "`styles` is not supported"),
        (r#"query:"My set.of"=1"#, "quotes of its own"),
        (r#"query:"a./(/"=1"#, "malformed"),
        ("query:Name", "a comparison"),
    ] {
        assert_refused(model.select(query), cause);
    }
    let damaged = crate::model("IFC4", "#1=IFCWALL(G,#9,$,$,$,$,$,$,$);");
    assert_refused(damaged.select("query:OwnerHistory.id=9"), "does not define");
}
