//! True north, and the addresses of sites and buildings.

use super::placements::add_direction;
use super::sets;
use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::HashSet;
use stepfile_ifc::{Id, Value};

const ADDRESS_SET: &str = "Pset_Address";
const ADDRESS_OWNERS: [(&str, &str); 2] = [("IfcSite", "SiteAddress"), ("IfcBuilding", "BuildingAddress")];

/// The purpose USERDEFINED of an address, as the property set calls it.
const OTHER_PURPOSE: &str = "OTHER";

/// From IFC4 on, true north is a direction in plan. The old direction may be shared, so it stays as it is.
pub(super) fn flatten_true_north(draft: &mut Draft<'_>) {
    for context in draft.all("IfcGeometricRepresentationContext") {
        let ratios = draft.target(context, "TrueNorth").and_then(|north| draft.numbers(north, "DirectionRatios"));
        let Some(&[x, y, _]) = ratios.as_deref() else { continue };
        // IFC2X3 also defines north within the plan, so the third ratio has no meaning.
        let north = (x.hypot(y) > 0.0).then(|| add_direction(draft, &[x, y]));
        draft.set(context, "TrueNorth", north);
        match north {
            Some(_) => draft.note(Restated, context, "TrueNorth", "becomes a direction in plan"),
            None => draft.note(Lost, context, "TrueNorth", "is unset, since it is vertical"),
        }
    }
}

/// IFC4X3 deprecates the address attributes in favour of a property set. An object that has that set keeps both.
pub(super) fn addresses_to_sets(draft: &mut Draft<'_>) {
    let mut with_set = None;
    for (entity, attribute) in ADDRESS_OWNERS {
        for owner in draft.all(entity) {
            let address = draft.target(owner, attribute).filter(|&address| draft.is(address, "IfcPostalAddress"));
            let Some(address) = address.and_then(|address| draft.record(address)) else { continue };
            let owners =
                || sets::usages_named(draft, ADDRESS_SET).iter().map(|usage| usage.owner).collect::<HashSet<_>>();
            if with_set.get_or_insert_with(owners).contains(&owner) {
                continue;
            }
            let given = address.fields.into_iter().filter(|field| !field.value.is_null());
            let properties = given.map(|field| add_address_property(draft, field.name, field.value)).collect();
            let set = sets::add_set_of(draft, owner, ADDRESS_SET, properties);
            sets::attach(draft, set, vec![owner]);
            draft.set(owner, attribute, Value::Null);
            draft.note(Restated, owner, attribute, "becomes the property set Pset_Address");
        }
    }
}

fn add_address_property<'m>(draft: &mut Draft<'m>, name: &'m str, value: Value<'m>) -> Id {
    let label = |text: Value<'m>| Value::typed(if name == "Description" { "IfcText" } else { "IfcLabel" }, text);
    match value {
        Value::List(lines) => draft.add(
            "IfcPropertyListValue",
            [("Name", name.into()), ("ListValues", lines.into_iter().map(label).collect())],
        ),
        Value::Enum(purpose) => {
            let purpose = label(if purpose == "USERDEFINED" { OTHER_PURPOSE.into() } else { purpose.into() });
            draft
                .add("IfcPropertyEnumeratedValue", [("Name", name.into()), ("EnumerationValues", vec![purpose].into())])
        }
        text => sets::add_property(draft, name, label(text)),
    }
}

/// The reverse of [`addresses_to_sets`]. A set stays, unless an earlier conversion made it and the address holds it
/// all.
pub(super) fn sets_to_addresses(draft: &mut Draft<'_>) {
    let Some(entity) = draft.schema.entity("IfcPostalAddress") else { return };
    let mut spent = HashSet::default();
    for usage in sets::usages_named(draft, ADDRESS_SET) {
        let own = ADDRESS_OWNERS
            .into_iter()
            .find(|(entity, attribute)| draft.is(usage.owner, entity) && !draft.has(usage.owner, attribute));
        let Some((_, attribute)) = own else { continue };
        let properties = draft.targets(usage.set, "HasProperties");
        let as_field = |&property: &Id| {
            let name = entity.attribute(&draft.text(property, "Name")?)?.name();
            let value = ["NominalValue", "ListValues", "EnumerationValues"].map(|holder| draft.get(property, holder));
            let value = value.into_iter().find(|value| !value.is_null())?;
            let texts = value.as_list().unwrap_or(std::slice::from_ref(&value)).iter();
            let texts: Vec<_> = texts.map(|text| Some(text.untyped().as_str()?.to_owned())).collect::<Option<_>>()?;
            Some(match (name, &texts[..]) {
                ("AddressLines", _) => (name, texts.into()),
                ("Purpose", [purpose]) if purpose == OTHER_PURPOSE => (name, Value::enumeration("USERDEFINED")),
                (_, [text]) => (name, text.clone().into()),
                _ => return None,
            })
        };
        let mut fields: Vec<(&str, Value<'_>)> = properties.iter().filter_map(as_field).collect();
        let has = |fields: &[(&str, Value<'_>)], wanted| fields.iter().any(|(name, _)| *name == wanted);
        let has_own_purpose = has(&fields, "UserDefinedPurpose");
        fields.retain(|(name, value)| {
            let is_listed = matches!(value.as_str(), Some("OFFICE" | "SITE" | "HOME" | "DISTRIBUTIONPOINT"));
            *name != "Purpose" || is_listed || value.as_enum().is_some() && has_own_purpose
        });
        let places = ["InternalLocation", "AddressLines", "PostalBox", "Town", "Region", "PostalCode", "Country"];
        if !places.into_iter().any(|place| has(&fields, place)) {
            continue;
        } else if fields.len() == properties.len() && draft.was_added_for(usage.set, (usage.owner, ADDRESS_SET)) {
            spent.insert(usage.set);
        }
        let address = draft.add(entity.name(), []);
        for (name, value) in fields {
            let purpose = value.as_str().filter(|_| name == "Purpose").map(|text| Value::enumeration(text.to_owned()));
            draft.set(address, name, purpose.unwrap_or(value));
        }
        draft.set(usage.owner, attribute, address);
        draft.note(Restated, usage.owner, attribute, "is filled from the property set Pset_Address");
    }
    sets::remove_sets(draft, &spent);
}
