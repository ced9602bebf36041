//! The classification and material facets. An element inherits both from its type object.

use super::facts::{Entry, Facts, Finding};
use super::problem::Read;
use crate::constraint::Constraint;
use crate::wording::{listed, quoted};
use foldhash::HashSet;
use std::borrow::Cow;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Classification, Result, TypedView, View};

impl<'m> Facts<'_, 'm> {
    pub(super) fn find_classification(&self, system: Option<&Constraint>, code: Option<&Constraint>) -> Read<Finding> {
        let accepts = |wanted: Option<&Constraint>, texts: &[String]| {
            wanted.is_none_or(|wanted| texts.iter().any(|text| wanted.accepts_text(text)))
        };
        let matches = |entry: &Entry| accepts(system, entry.system.as_slice()) && accepts(code, &entry.codes);
        let entries = self.entries()?;
        Ok(if entries.is_empty() { Finding::ABSENT } else { Finding::present(entries.iter().any(matches)) })
    }

    pub(super) fn describe_classifications(&self) -> Read<String> {
        let describe = |entry: &Entry| {
            let code = entry.codes.first().map_or_else(|| "no code".into(), |code| quoted(code));
            format!("{code} in {}", entry.system.as_deref().map_or_else(|| "no system".into(), quoted))
        };
        let entries = self.entries()?;
        Ok(if entries.is_empty() { "none".into() } else { listed(entries.iter().map(describe), "and") })
    }

    /// Its own classifications, and those that its type has in other systems.
    fn entries(&self) -> Read<&[Entry]> {
        let entries_of = |view| -> Read<Vec<Entry>> {
            self.indexes.classifications.of(view).map(|reference| Ok(read_entry(reference?)?)).collect()
        };
        let read = || {
            let mut entries = entries_of(self.element)?;
            if let Some(type_object) = self.indexes.type_object(self.element)? {
                let own: HashSet<_> = entries.iter().map(|entry| entry.system.clone()).collect();
                entries.extend(entries_of(type_object)?.into_iter().filter(|entry| !own.contains(&entry.system)));
            }
            Ok(entries)
        };
        self.entries.get_or_init(read).as_deref().map_err(Clone::clone)
    }

    pub(super) fn find_material(&self, wanted: Option<&Constraint>) -> Read<Finding> {
        let matches =
            |names: &[Cow<'_, str>]| wanted.is_none_or(|wanted| names.iter().any(|name| wanted.accepts_text(name)));
        Ok(self.material_names()?.map_or(Finding::ABSENT, |names| Finding::present(matches(names))))
    }

    pub(super) fn describe_materials(&self) -> Read<String> {
        let mut seen = HashSet::default();
        Ok(match self.material_names()? {
            None => "none".into(),
            Some([]) => "a material without a name".into(),
            Some(names) => listed(names.iter().filter(|name| seen.insert(*name)).map(|name| quoted(name)), "and"),
        })
    }

    /// The names and categories in its own material or, if it has none, in that of its type.
    fn material_names(&self) -> Read<Option<&[Cow<'m, str>]>> {
        let read = || {
            let mut definitions = self.indexes.materials.of(self.element).collect::<Read<Vec<_>>>()?;
            if definitions.is_empty()
                && let Some(type_object) = self.indexes.type_object(self.element)?
            {
                definitions = self.indexes.materials.of(type_object).collect::<Read<_>>()?;
            }
            Ok(if definitions.is_empty() { None } else { Some(read_names(definitions)?) })
        };
        self.materials.get_or_init(read).as_ref().map(Option::as_deref).map_err(Clone::clone)
    }
}

fn read_entry(reference: View<'_>) -> Result<Entry> {
    let own = Classification::read(reference)?;
    let (system, broader) = (own.system().filter(|system| !system.is_empty()).map(str::to_owned), own.ancestors()?);
    let codes = [&own].into_iter().chain(&broader).filter_map(Classification::identification);
    Ok(Entry { system, codes: codes.filter(|code| !code.is_empty()).map(str::to_owned).collect() })
}

/// Walks from usages and sets through layers, profiles and constituents to materials, and collects what each is called.
fn read_names<'m>(mut definitions: Vec<View<'m>>) -> Result<Vec<Cow<'m, str>>> {
    let (mut names, mut seen, mut next) = (Vec::new(), HashSet::default(), 0);
    while let Some(&definition) = definitions.get(next) {
        next += 1;
        if seen.insert(definition) {
            names.extend(read_definition(definition, &mut definitions)?.into_iter().flatten());
        }
    }
    names.retain(|name| !name.is_empty());
    Ok(names)
}

/// Gives the name and the category of a definition, and adds its parts to `parts`. The typed getters that led here have
/// refused anything that is not a kind of material.
fn read_definition<'m>(definition: View<'m>, parts: &mut Vec<View<'m>>) -> Result<[Option<Cow<'m, str>>; 2]> {
    fn add<'m, T: TypedView<'m>>(parts: &mut Vec<View<'m>>, more: impl IntoIterator<Item = Result<T>>) -> Result<()> {
        more.into_iter().try_for_each(|part| part.map(|part| parts.push(part.view())))
    }
    if let Some(material) = definition.cast::<IfcMaterial>() {
        // The name is required, but a material without one is simply a material that no name matches.
        return Ok([material.get("Name")?, material.category()?]);
    } else if let Some(layer) = definition.cast::<IfcMaterialLayer>() {
        add(parts, layer.material().transpose())?;
        return Ok([layer.name()?, layer.category()?]);
    } else if let Some(set) = definition.cast::<IfcMaterialLayerSet>() {
        add(parts, set.material_layers()?)?;
        return Ok([set.layer_set_name()?, None]);
    } else if let Some(profile) = definition.cast::<IfcMaterialProfile>() {
        add(parts, profile.material().transpose())?;
        return Ok([profile.name()?, profile.category()?]);
    } else if let Some(set) = definition.cast::<IfcMaterialProfileSet>() {
        add(parts, set.material_profiles()?)?;
        return Ok([set.name()?, None]);
    } else if let Some(constituent) = definition.cast::<IfcMaterialConstituent>() {
        add(parts, [constituent.material()])?;
        return Ok([constituent.name()?, constituent.category()?]);
    } else if let Some(set) = definition.cast::<IfcMaterialConstituentSet>() {
        add(parts, set.material_constituents()?.into_iter().flatten())?;
        return Ok([set.name()?, None]);
    } else if let Some(usage) = definition.cast::<IfcMaterialLayerSetUsage>() {
        add(parts, [usage.for_layer_set()])?;
    } else if let Some(usage) = definition.cast::<IfcMaterialProfileSetUsageTapering>() {
        add(parts, [usage.for_profile_set(), usage.for_profile_end_set()])?;
    } else if let Some(usage) = definition.cast::<IfcMaterialProfileSetUsage>() {
        add(parts, [usage.for_profile_set()])?;
    } else if let Some(list) = definition.cast::<IfcMaterialList>() {
        add(parts, list.materials()?)?;
    }
    Ok([None, None])
}
