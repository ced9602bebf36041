//! Postal addresses, as IfcPostalAddress and as IFC4X3's Pset_Address.

use super::Lookup;
use crate::ifc::{IfcAddressTypeEnum, IfcBuilding, IfcObjectDefinition, IfcPostalAddress, IfcSite};
use crate::{Model, Release, TypedView};
use stepfile::{Error, Id, Result, Value};

const SET: &str = "Pset_Address";

/// Each purpose, with its name in the property set.
const PURPOSES: [(IfcAddressTypeEnum, &str); 5] = [
    (IfcAddressTypeEnum::OFFICE, "OFFICE"),
    (IfcAddressTypeEnum::SITE, "SITE"),
    (IfcAddressTypeEnum::HOME, "HOME"),
    (IfcAddressTypeEnum::DISTRIBUTIONPOINT, "DISTRIBUTIONPOINT"),
    (IfcAddressTypeEnum::USERDEFINED, "OTHER"),
];

/// A postal address. Start from `Address::default()` to make one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Address {
    purpose: Option<IfcAddressTypeEnum>,
    description: Option<String>,
    user_defined_purpose: Option<String>,
    internal_location: Option<String>,
    lines: Vec<String>,
    postal_box: Option<String>,
    town: Option<String>,
    region: Option<String>,
    postal_code: Option<String>,
    country: Option<String>,
}

impl Address {
    accessors! { IfcAddressTypeEnum:
        /// What kind of place it is.
        purpose with_purpose;
    }

    accessors! { text:
        /// A remark.
        description with_description;
        /// What kind of place it is, if the purpose is `USERDEFINED`.
        user_defined_purpose with_user_defined_purpose;
        /// The place for internal mail.
        internal_location with_internal_location;
        /// The post office box.
        postal_box with_postal_box;
        /// The town.
        town with_town;
        /// The state, county or province.
        region with_region;
        /// The postal code.
        postal_code with_postal_code;
        /// The country.
        country with_country;
    }

    /// The street and whatever else comes before the town.
    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    /// Adds to its [`lines`](Self::lines).
    #[must_use]
    pub fn with_line(mut self, line: impl Into<String>) -> Self {
        self.lines.push(line.into());
        self
    }

    fn texts(&mut self) -> [(&'static str, &mut Option<String>); 8] {
        [
            ("Description", &mut self.description),
            ("UserDefinedPurpose", &mut self.user_defined_purpose),
            ("InternalLocation", &mut self.internal_location),
            ("PostalBox", &mut self.postal_box),
            ("Town", &mut self.town),
            ("Region", &mut self.region),
            ("PostalCode", &mut self.postal_code),
            ("Country", &mut self.country),
        ]
    }

    /// All but the purpose, which the attribute and the property set write differently.
    fn values(&self) -> Vec<(&'static str, Value<'static>)> {
        let lines = ("AddressLines", Some(self.lines.clone()).filter(|lines| !lines.is_empty()).into());
        self.clone().texts().into_iter().map(|(name, text)| (name, text.take().into())).chain([lines]).collect()
    }

    /// `postal` is the object's own address attribute.
    fn read(object: IfcObjectDefinition<'_>, postal: Option<IfcPostalAddress<'_>>) -> Result<Option<Self>> {
        let mut address = Self::default();
        if let Some(postal) = postal {
            address.purpose = postal.purpose()?;
            let lines = postal.address_lines()?.into_iter().flatten();
            address.lines = lines.map(|line| line.map(String::from)).collect::<Result<_>>()?;
            // These attributes go by name, because the same table serves the property set and the writer.
            for (name, text) in address.texts() {
                *text = postal.optional_in(IfcPostalAddress::NAME, name)?;
            }
            return Ok(Some(address));
        }
        if object.model().release() < Some(Release::Ifc4x3) {
            return Ok(None);
        }
        let set = Lookup::new(object, &[SET])?;
        address.purpose = set.text("Purpose").and_then(|text| Some(PURPOSES.iter().find(|(_, name)| *name == text)?.0));
        let lines = set.get("AddressLines").map(|lines| lines.value().values()).unwrap_or_default();
        address.lines = lines.iter().map(|line| crate::property::plain_text(line).into_owned()).collect();
        for (name, text) in address.texts() {
            *text = set.text(name).filter(|text| !text.is_empty());
        }
        Ok(Some(address).filter(|address| *address != Self::default()))
    }
}

/// The parts that are given, on one line.
impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let rest = [&self.postal_box, &self.town, &self.region, &self.postal_code, &self.country];
        let parts = self.internal_location.iter().chain(&self.lines).chain(rest.into_iter().flatten());
        f.pad(&parts.map(|part| part.trim()).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", "))
    }
}

impl IfcSite<'_> {
    /// Its `SiteAddress`, or else, from IFC4X3, its `Pset_Address`.
    pub fn address(&self) -> Result<Option<Address>> {
        Address::read((*self).into(), self.site_address()?)
    }
}

impl IfcBuilding<'_> {
    /// Its `BuildingAddress`, or else, from IFC4X3, its `Pset_Address`.
    pub fn address(&self) -> Result<Option<Address>> {
        Address::read((*self).into(), self.building_address()?)
    }
}

impl Model {
    /// Replaces the address of a site or a building. Other objects that share the old address keep it. IFC4X3
    /// deprecates the attribute, so there the address goes into `Pset_Address`.
    ///
    /// # Errors
    ///
    /// If it names no place, or its purpose is `USERDEFINED` and it does not say which.
    pub fn set_address(&mut self, object: impl Into<Id>, address: &Address) -> Result<()> {
        let view = self.view_named(object.into(), "")?;
        let attribute = if view.is::<IfcBuilding>() { "BuildingAddress" } else { "SiteAddress" };
        view.known_slot(attribute)?;
        if address.to_string().is_empty() {
            return Err(Error::refused("an address needs a line, a box, a town, a region, a code or a country"));
        } else if address.purpose == Some(IfcAddressTypeEnum::USERDEFINED) && address.user_defined_purpose.is_none() {
            return Err(Error::refused("an address with the purpose USERDEFINED needs a user-defined purpose"));
        }
        let (object, mut values) = (view.id(), address.values());
        if self.release() < Some(Release::Ifc4x3) {
            values.push(("Purpose", address.purpose.map(|purpose| Value::enumeration(purpose.as_str())).into()));
            return self.transaction(|model| {
                let new = model.add(IfcPostalAddress::NAME, values)?;
                model.repoint(object, attribute, Some(new))
            });
        }
        let purpose = PURPOSES.iter().find(|&&(purpose, _)| Some(purpose) == address.purpose);
        values.push(("Purpose", purpose.map(|&(_, name)| name).into()));
        let old = Lookup::new(self.get(object)?, &[SET])?;
        values.retain(|(name, value)| !value.is_null() || old.get(name).is_some());
        self.transaction(|model| {
            model.repoint(object, attribute, None)?;
            values.into_iter().try_for_each(|(name, value)| model.set_property(object, SET, name, value))
        })
    }
}
