//! Tables are written, edited and applied through the public API.

mod cells;
mod layouts;
mod round_trip;
mod units;
mod workbooks;

use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::{Diagnostics, Model, TypedView};
use stepfile_sheet::{Export, Format, Table};

/// The walls #10 and #11 share the set `Data`, and have the type #12. The door #13 has one of each kind of property.
const MODEL: &str = r"ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCPROJECT('0000000000000000000001',$,'Project',$,$,$,$,$,#2);
#2=IFCUNITASSIGNMENT((#3,#4,#5,#6,#7));
#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);
#5=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
#6=IFCMONETARYUNIT('EUR');
#7=IFCDERIVEDUNIT((#70,#71,#72),.THERMALTRANSMITTANCEUNIT.,$);
#70=IFCDERIVEDUNITELEMENT(#73,1);#71=IFCDERIVEDUNITELEMENT(#8,-2);#72=IFCDERIVEDUNITELEMENT(#74,-1);
#73=IFCSIUNIT(*,.POWERUNIT.,$,.WATT.);#74=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.KELVIN.);
#8=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#9=IFCMONETARYUNIT('USD');
#10=IFCWALL('A',$,'First',$,$,$,$,'007',$);
#11=IFCWALL('B',$,'Second',$,$,$,$,$,$);
#12=IFCWALLTYPE('T',$,'Type',$,$,(#20),$,$,$,.SOLIDWALL.);
#13=IFCDOOR('D',$,'Door',$,$,$,$,$,2100.,$,$,$,$);
#14=IFCRELDEFINESBYTYPE('0000000000000000000014',$,$,$,(#10,#11),#12);
#20=IFCPROPERTYSET('0000000000000000000020',$,'Pset_WallCommon',$,(#21,#22,#23));
#21=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.T.),$);
#22=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCTEXT('REI 60'),$);
#23=IFCPROPERTYSINGLEVALUE('ThermalTransmittance',$,IFCTHERMALTRANSMITTANCEMEASURE(0.24),$);
#30=IFCPROPERTYSET('0000000000000000000030',$,'Data',$,(#31,#32,#33,#34,#35,#36));
#31=IFCPROPERTYSINGLEVALUE('Height',$,IFCPOSITIVELENGTHMEASURE(2800.),$);
#32=IFCPROPERTYSINGLEVALUE('Area',$,IFCAREAMEASURE(12.345678901234567),$);
#33=IFCPROPERTYSINGLEVALUE('Count',$,IFCINTEGER(4),$);
#34=IFCPROPERTYSINGLEVALUE('Ratio',$,IFCPOSITIVERATIOMEASURE(1.125),$);
#35=IFCPROPERTYSINGLEVALUE('Cost',$,IFCMONETARYMEASURE(100.),$);
#36=IFCPROPERTYSINGLEVALUE('Due',$,IFCDATE('2024-01-31'),$);
#39=IFCRELDEFINESBYPROPERTIES('0000000000000000000039',$,$,$,(#10,#11),#30);
#40=IFCPROPERTYSET('0000000000000000000040',$,'Data',$,(#41,#42,#43,#44,#45,#46,#47,#49,#50,#51,#52,#53));
#41=IFCPROPERTYSINGLEVALUE('Height',$,IFCLENGTHMEASURE(2.1),#8);
#42=IFCPROPERTYSINGLEVALUE('Cost',$,IFCMONETARYMEASURE(5.),#9);
#43=IFCPROPERTYLISTVALUE('Sizes',$,(IFCLENGTHMEASURE(1.2345678901234567),IFCLENGTHMEASURE(2.)),$);
#44=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(24.),$,$,$);
#45=IFCPROPERTYTABLEVALUE('Curve',$,(IFCREAL(1.)),(IFCREAL(2.)),$,$,$,$);
#46=IFCPROPERTYLISTVALUE('Words',$,(IFCLABEL('a;b'),IFCLABEL('c')),$);
#47=IFCCOMPLEXPROPERTY('Leaf',$,'x',(#48));
#48=IFCPROPERTYSINGLEVALUE('Colour',$,IFCLABEL('red'),$);
#49=IFCPROPERTYSINGLEVALUE('Gap [mm]',$,IFCREAL(3.),$);
#50=IFCPROPERTYSINGLEVALUE('Serial',$,IFCINTEGER(1234567890123456789),$);
#51=IFCPROPERTYSINGLEVALUE('Checked',$,IFCLOGICAL(.U.),$);
#52=IFCPROPERTYSINGLEVALUE('H\X\F6he \X2\03A9\X0\',$,IFCREAL(0.000012345678912345),$);
#53=IFCPROPERTYSINGLEVALUE('Area',$,IFCREAL(2.5),$);
#59=IFCRELDEFINESBYPROPERTIES('0000000000000000000059',$,$,$,(#13),#40);
#60=IFCELEMENTQUANTITY('0000000000000000000060',$,'Rev 1.2',$,$,(#61,#62));
#61=IFCQUANTITYLENGTH('Width',$,$,900.,$);#62=IFCQUANTITYLENGTH('Depth',$,$,40.,$);
#63=IFCRELDEFINESBYPROPERTIES('0000000000000000000063',$,$,$,(#13),#60);
#64=IFCDOORTYPE('DT',$,'Door type',$,$,(#65),$,$,$,.DOOR.,.NOTDEFINED.,$,$);
#65=IFCDOORPANELPROPERTIES('0000000000000000000065',$,$,$,40.,.SWINGING.,$,.LEFT.,$);
#66=IFCBUILDINGSTOREY('S',$,'Ground',$,$,$,$,$,$,0.);
#67=IFCRELCONTAINEDINSPATIALSTRUCTURE('0000000000000000000067',$,$,$,(#10),#66);
ENDSEC;END-ISO-10303-21;";

fn model() -> Model {
    Model::from_bytes(MODEL).unwrap()
}

/// The model with this name for the wall #10.
fn named(name: &str) -> Model {
    let mut model = model();
    model.document_mut().set(10, 2, name).unwrap();
    model
}

fn text_of(model: &Model) -> String {
    let mut bytes = Vec::new();
    model.document().write_as(&mut bytes, &stepfile_ifc::stepfile::Format::for_path("model.ifc")).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn export(model: &Model, columns: &[&str], format: Format) -> Vec<u8> {
    let (mut bytes, mut found) = (Vec::new(), Diagnostics::new());
    let objects = model.all::<IfcObjectDefinition>().map(TypedView::view).collect();
    Export::new(model, objects, columns, &mut found).unwrap().write(&mut bytes, format, &mut found).unwrap();
    bytes
}

fn csv(model: &Model, columns: &[&str]) -> String {
    String::from_utf8(export(model, columns, Format::Csv)).unwrap()
}

/// One line for each change and then for each warning, or else the refusal. Without a change, no byte may differ.
fn apply_to(model: &mut Model, table: impl AsRef<[u8]>) -> String {
    let (before, mut found) = (text_of(model), Diagnostics::new());
    let result = Table::from_bytes(table.as_ref()).and_then(|table| Ok(table.apply(model, &mut found)?));
    if !result.as_ref().is_ok_and(|applied| !applied.changes().is_empty()) {
        assert_eq!(text_of(model), before);
    }
    let applied = match result {
        Ok(applied) => applied,
        Err(error) => return format!("refused: {error}"),
    };
    let changes = applied.changes().iter().map(|change| {
        let (before, after) = (change.before().unwrap_or("none"), change.after().unwrap_or("none"));
        format!("{} {}: {before} -> {after}", change.object(), change.name())
    });
    let warnings = applied.warnings().iter().chain(found.iter());
    Vec::from_iter(changes.chain(warnings.map(|found| format!("{}: {}", found.code(), found.message())))).join("\n")
}

fn apply(table: impl AsRef<[u8]>) -> String {
    apply_to(&mut model(), table)
}

/// A table in UTF-8 with one cell.
fn one_cell(key: &str, heading: &str, cell: &str) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    format!("\u{FEFF}GlobalId,{}\n{key},{}\n", quoted(heading), quoted(cell))
}

/// The outcome must be empty if `expected` is, and must otherwise contain it.
#[track_caller]
fn assert_outcome(outcome: &str, expected: &str) {
    assert!(
        if expected.is_empty() { outcome.is_empty() } else { outcome.contains(expected) },
        "{expected:?}: {outcome}"
    );
    assert!(!expected.contains("->") || !outcome.starts_with("refused"), "{outcome}");
}
