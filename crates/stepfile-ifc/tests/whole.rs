//! Comparing, extracting, splitting and merging.

mod common;
#[path = "whole/defaults.rs"]
mod defaults;
#[path = "whole/diff.rs"]
mod diff;
#[path = "whole/extract.rs"]
mod extract;
#[path = "whole/federation.rs"]
mod federation;
#[path = "whole/joining.rs"]
mod joining;
#[path = "whole/laws.rs"]
mod laws;
#[path = "whole/merge.rs"]
mod merge;
#[path = "whole/split.rs"]
mod split;
#[path = "whole/validity.rs"]
mod validity;

use common::HOUSE;
use std::collections::{BTreeMap, BTreeSet};
use stepfile_ifc::compose::Merger;
use stepfile_ifc::ifc::{IfcElement, IfcProduct};
use stepfile_ifc::stepfile::{Document, Severity};
use stepfile_ifc::{Id, Model};

/// Two styled walls on two storeys in IFC2X3, which is the strictest about sharing. A door stands in one.
const FLAT: &str = "
#1=IFCORGANIZATION($,'Studio',$,$,$);
#2=IFCAPPLICATION(#1,'1','Draw','draw');
#3=IFCPERSON($,'Lee',$,$,$,$,$,$);
#4=IFCPERSONANDORGANIZATION(#3,#1,$);
#5=IFCOWNERHISTORY(#4,#2,$,.NOCHANGE.,$,$,$,100);
#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCUNITASSIGNMENT((#6));
#8=IFCCARTESIANPOINT((0.,0.,0.));
#9=IFCAXIS2PLACEMENT3D(#8,$,$);
#10=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#9,$);
#11=IFCPROJECT('0project00000000000000',#5,'Flat',$,$,$,$,(#10),#7);
#12=IFCLOCALPLACEMENT($,#9);
#13=IFCBUILDINGSTOREY('0lower0000000000000000',#5,'Lower',$,$,#12,$,$,.ELEMENT.,$);
#14=IFCLOCALPLACEMENT($,#9);
#15=IFCBUILDINGSTOREY('0upper0000000000000000',#5,'Upper',$,$,#14,$,$,.ELEMENT.,$);
#16=IFCRELAGGREGATES('0storeys00000000000000',#5,$,$,#11,(#13,#15));
#20=IFCBOUNDINGBOX(#8,1.,1.,1.);
#21=IFCSHAPEREPRESENTATION(#10,'Box','BoundingBox',(#20));
#22=IFCPRODUCTDEFINITIONSHAPE($,$,(#21));
#23=IFCLOCALPLACEMENT(#12,#9);
#24=IFCWALL('0wall10000000000000000',#5,'Wall #23',$,$,#23,#22,$);
#30=IFCBOUNDINGBOX(#8,1.00,1.,1.);
#31=IFCSHAPEREPRESENTATION(#10,'Box','BoundingBox',(#30));
#32=IFCPRODUCTDEFINITIONSHAPE($,$,(#31));
#33=IFCLOCALPLACEMENT(#14,#9);
#34=IFCWALL('0wall20000000000000000',#5,'Wall #33',$,$,#33,#32,$);
#40=IFCLOCALPLACEMENT(#23,#9);
#41=IFCOPENINGELEMENT('0opening00000000000000',#5,$,$,$,#40,$,$);
#42=IFCRELVOIDSELEMENT('0voids0000000000000000',#5,$,$,#24,#41);
#43=IFCLOCALPLACEMENT(#40,#9);
#44=IFCDOOR('0door00000000000000000',#5,$,$,$,#43,$,$,$,$);
#45=IFCRELFILLSELEMENT('0fills0000000000000000',#5,$,$,#41,#44);
#50=IFCRELCONTAINEDINSPATIALSTRUCTURE('0inlower00000000000000',#5,$,$,(#24,#44),#13);
#51=IFCRELCONTAINEDINSPATIALSTRUCTURE('0inupper00000000000000',#5,$,$,(#34),#15);
#52=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('A'),$);
#53=IFCPROPERTYSET('0set000000000000000000',#5,'Fire',$,(#52));
#54=IFCRELDEFINESBYPROPERTIES('0defines00000000000000',#5,$,$,(#24,#34),#53);
#55=IFCMATERIAL('Brick');
#56=IFCRELASSOCIATESMATERIAL('0material0000000000000',#5,$,$,(#24,#34),#55);
#60=IFCCOLOURRGB($,1.,0.,0.);
#61=IFCSURFACESTYLESHADING(#60);
#62=IFCSURFACESTYLE('Red',.BOTH.,(#61));
#63=IFCPRESENTATIONSTYLEASSIGNMENT((#62));
#64=IFCSTYLEDITEM(#20,(#63),$);
#65=IFCSTYLEDITEM(#30,(#63),$);
#66=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#21,#31),$);
";

fn file(schema: &str, data: &str) -> Model {
    let text = format!("ISO-10303-21;HEADER;FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
    Model::from_document(Document::from_bytes(text).unwrap())
}

fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

fn flat(edits: &[(&str, &str)]) -> Model {
    file("IFC2X3", &edited(FLAT, edits))
}

/// The flat with these instances added. Its GlobalIds start with `prefix`, so another prefix makes it another project.
fn flat_with(prefix: char, added: &str) -> Model {
    flat(&[("#66=", &format!("{added}#66=")), ("('0", &format!("('{prefix}"))])
}

fn house(edits: &[(&str, &str)]) -> Model {
    Model::from_bytes(edited(HOUSE, edits)).unwrap()
}

/// The extract of one instance. It must have no kind of error that the model is free of.
#[track_caller]
fn part(model: &Model, id: u64) -> Model {
    let part = stepfile_ifc::compose::extract(model, [Id::new(id)]).unwrap();
    assert_eq!(errors(&part).difference(&errors(model)).collect::<Vec<_>>(), [""; 0]);
    part
}

/// The merged model. It must have no kind of error that all the inputs are free of.
#[track_caller]
fn merged<const N: usize>(models: [&Model; N]) -> Model {
    merged_by(&Merger::new(), models).0
}

/// Like [`merged`], with options. It also returns the notes, one on each line.
#[track_caller]
fn merged_by<const N: usize>(merger: &Merger, models: [&Model; N]) -> (Model, String) {
    let result = merger.merge(models).unwrap();
    let (notes, model) = (result.notes().collect::<Vec<_>>().join("\n"), result.into_model());
    let known: BTreeSet<_> = models.into_iter().flat_map(errors).collect();
    assert_eq!(errors(&model).difference(&known).collect::<Vec<_>>(), [""; 0]);
    (model, notes)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{text}");
}

/// Four points that fix where each element is and how it is turned, by GlobalId. `locate` maps the project's
/// coordinates to those in which models are compared.
fn positions_by(model: &Model, locate: impl Fn([f64; 3]) -> [f64; 3]) -> BTreeMap<String, [[f64; 3]; 4]> {
    let metre = model.unit("IfcLengthMeasure").unwrap().from_si(1.0);
    let corners = [[0.0; 3], [metre, 0.0, 0.0], [0.0, metre, 0.0], [0.0, 0.0, metre]];
    let position = |element: IfcElement<'_>| {
        let world = element.cast::<IfcProduct>()?.world_transform().unwrap()?;
        Some((element.global_id().unwrap().into_owned(), corners.map(|corner| locate(world.apply(corner)))))
    };
    model.all().filter_map(position).collect()
}

/// In the project's coordinates, in metres.
fn positions(model: &Model) -> BTreeMap<String, [[f64; 3]; 4]> {
    let unit = model.unit("IfcLengthMeasure").unwrap();
    positions_by(model, |point| point.map(|length| unit.to_si(length)))
}

#[track_caller]
fn assert_unmoved(before: &BTreeMap<String, [[f64; 3]; 4]>, after: &BTreeMap<String, [[f64; 3]; 4]>) {
    assert!(!before.is_empty());
    for (global_id, old) in before {
        let new = after[global_id];
        let distance = old.as_flattened().iter().zip(new.as_flattened()).map(|(old, new)| (old - new).abs());
        assert!(distance.sum::<f64>() < 1e-5, "{global_id} has moved from {old:?} to {new:?}");
    }
}

/// The house with other GlobalIds, as another supplier would deliver it.
fn other_house(edits: &[(&str, &str)]) -> Model {
    let mut model = house(edits);
    for id in model.all_named("IfcRoot").unwrap().map(Id::from).collect::<Vec<_>>() {
        model.set(id, "GlobalId", stepfile_ifc::GlobalId::random().to_string()).unwrap();
    }
    model
}

#[track_caller]
fn assert_refused<const N: usize>(models: [&Model; N], cause: &str) {
    let message = stepfile_ifc::compose::merge(models).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

/// The rule or the code of each error.
fn errors(model: &Model) -> BTreeSet<String> {
    let report = model.validate();
    let errors = report.diagnostics().iter().filter(|found| found.severity() == Severity::Error);
    errors.map(|error| error.rule().unwrap_or(error.code()).to_owned()).collect()
}

fn count(model: &Model, type_name: &str) -> usize {
    model.all_named(type_name).unwrap().count()
}

fn source(model: &Model, id: u64) -> String {
    String::from_utf8_lossy(model.document().get(id).unwrap().source()).into_owned()
}

/// One line for each addition, removal and change.
fn lines(diff: &stepfile_ifc::diff::Diff) -> Vec<String> {
    let added = diff.added().iter().map(|entry| format!("+{}", entry.new_id().unwrap()));
    let removed = diff.removed().iter().map(|entry| format!("-{}", entry.old_id().unwrap()));
    let changed = diff.changed().iter().flat_map(|entry| {
        let name = entry.new_id().map_or(entry.key().to_owned(), |id| id.to_string());
        entry
            .changes()
            .iter()
            .map(move |change| format!("{name} {} {} {}", change.path(), change.old_json(), change.new_json()))
    });
    added.chain(removed).chain(changed).collect()
}

fn changes(old: &Model, new: &Model) -> Vec<String> {
    lines(&stepfile_ifc::diff::compare(old, new))
}
