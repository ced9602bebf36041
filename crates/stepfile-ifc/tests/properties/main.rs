//! Properties and queries, through the public API.

#[path = "../common/mod.rs"]
mod common;
mod editing;
mod keys;
mod patterns;
mod properties;
mod property_shapes;
mod query;
mod reading;
mod removal;

use common::*;
use stepfile_ifc::{Diagnostics, Model, PropertySet};

/// A project in metres, square metres and euros, and some other units. Its ids start at 900.
const PROJECT: &str = "
#900=IFCPROJECT(G,$,'P',$,$,$,$,$,#901);#901=IFCUNITASSIGNMENT((#902,#903,#904));
#902=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#903=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);#904=IFCMONETARYUNIT('EUR');
#910=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#911=IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.);
#912=IFCMONETARYUNIT('USD');#913=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);";

/// The owner history #800, which IFC2X3 requires.
const HISTORY: &str = "
#800=IFCOWNERHISTORY(#801,#804,$,.NOCHANGE.,$,$,$,0);#801=IFCPERSONANDORGANIZATION(#802,#803,$);
#802=IFCPERSON($,'N',$,$,$,$,$,$);#803=IFCORGANIZATION($,'O',$,$,$);#804=IFCAPPLICATION(#803,'1','A','A');";

/// The door #1, whose type #2 has the two panels #3 and #4 and the lining #5, none of them with a name.
const DOOR: &str = "
#1=IFCDOOR(G,$,$,$,$,$,$,$,$,$,$,$,$);#2=IFCDOORTYPE(G,$,'T',$,$,(#3,#4,#5),$,$,$,.DOOR.,.SWING_FIXED_LEFT.,$,$);
#3=IFCDOORPANELPROPERTIES(G,$,$,$,40.,.SWINGING.,0.7,.LEFT.,$);#4=IFCDOORPANELPROPERTIES(G,$,$,$,$,.FIXEDPANEL.,0.3,.RIGHT.,$);
#5=IFCDOORLININGPROPERTIES(G,$,$,$,120.,50.,$,$,$,$,$,$,$,$,$,$,$);#6=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);";

/// The walls #1 and #2, which share the set `Layers` of two complex quantities.
const LAYERS: &str = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);#2=IFCWALL(G,$,$,$,$,$,$,$,$);#3=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1,#2),#4);
#4=IFCELEMENTQUANTITY(G,$,'Layers',$,$,(#5,#6));#5=IFCPHYSICALCOMPLEXQUANTITY('Brick',$,(#7,#8),'layer',$,$);
#6=IFCPHYSICALCOMPLEXQUANTITY('Wool',$,(#9),'layer',$,$);#7=IFCQUANTITYLENGTH('Width',$,$,115.,$);
#8=IFCQUANTITYAREA('Area',$,$,9.,$);#9=IFCQUANTITYLENGTH('Width',$,$,80.,$);";

/// The sets of an instance on one line, as in `Common(a=1, b=2) Data(x=4)`.
#[track_caller]
fn shown(model: &Model, id: u64) -> String {
    let mut found = Diagnostics::new();
    let sets = model.property_index(&mut found).all_sets_of(model.view(id).unwrap(), &mut found);
    assert_eq!(found.first_error(), None);
    let show = |set: &PropertySet<'_>| {
        let properties: Vec<_> =
            set.properties().iter().map(|property| format!("{}={property}", property.name())).collect();
        format!("{}({})", set.name(), properties.join(", "))
    };
    sets.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn selected(model: &Model, query: &str) -> Vec<u64> {
    let views = model.select(query).unwrap_or_else(|error| panic!("{query}: {error}"));
    views.iter().map(|view| view.id().get()).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: stepfile_ifc::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "expected `{cause}` in: {message}");
}
