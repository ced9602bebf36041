//! serde's traits for values and ids, in the shape that they have in JSON.

use super::{TEXT_KEYS, non_finite_name, value_of_text};
use crate::{Id, Limits, Value};
use serde_core::de::{self, Deserialize, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Unexpected};
use serde_core::ser::{self, Serialize, SerializeMap, Serializer};
use std::fmt;

/// An id is its number: `#12` is `12`.
impl Serialize for Id {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(self.get())
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        u64::deserialize(deserializer).map(Self::new)
    }
}

/// The shape is that of [`json::write_value`](crate::json::write_value).
impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Derived => serializer.collect_map([("derived", true)]),
            Self::Integer(integer) => serializer.serialize_i64(*integer),
            Self::Real(real) if real.is_finite() => serializer.serialize_f64(*real),
            Self::Real(real) => serializer.collect_map([("real", non_finite_name(*real))]),
            Self::OutOfRange(_) => Err(ser::Error::custom("the integer does not fit in 64 bits with a sign")),
            Self::String(text) => serializer.serialize_str(text),
            Self::Enum(item) => serializer.collect_map([("enum", &**item)]),
            Self::Binary(digits) => serializer.collect_map([("binary", &**digits)]),
            Self::Ref(id) => serializer.collect_map([("ref", id.get())]),
            Self::ValueRef(id) => serializer.collect_map([("value_ref", id.get())]),
            Self::Constant(name) => serializer.collect_map([("constant", &**name)]),
            Self::Resource(uri) => serializer.collect_map([("resource", &**uri)]),
            Self::List(items) => serializer.collect_seq(items),
            Self::Typed(name, inner) => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("type", &**name)?;
                map.serialize_entry("value", &**inner)?;
                map.end()
            }
        }
    }
}

/// It needs a format that describes itself, borrows nothing, and refuses values more than 256 deep. With
/// `serde_json`, turn on its feature `float_roundtrip`, or reals may change in their last bit.
impl<'de> Deserialize<'de> for Value<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Within(Limits::DEEPEST).deserialize(deserializer)
    }
}

/// Reads a value in which at most so many more parentheses open.
#[derive(Clone, Copy)]
struct Within(usize);

impl Within {
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        self.0.checked_sub(1).map(Self).ok_or_else(|| E::custom("the value nests deeper than the limit"))
    }
}

impl<'de> DeserializeSeed<'de> for Within {
    type Value = Value<'static>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> de::Visitor<'de> for Within {
    type Value = Value<'static>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a Part 21 value")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Self::Value, E> {
        Ok(Value::Null)
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Self::Value, E> {
        Ok(integer.into())
    }

    fn visit_u64<E: de::Error>(self, integer: u64) -> Result<Self::Value, E> {
        integer.try_into().map(Value::Integer).map_err(|_| E::invalid_value(Unexpected::Unsigned(integer), &self))
    }

    fn visit_f64<E>(self, real: f64) -> Result<Self::Value, E> {
        Ok(real.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(text.to_owned().into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let (inner, mut values) = (self.deeper()?, Vec::new());
        while let Some(value) = items.next_element_seed(inner)? {
            values.push(value);
        }
        Ok(Value::List(values))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut name, mut inner, mut other) = (None::<String>, None, None);
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "type" if name.is_none() => name = Some(map.next_value()?),
                "value" if inner.is_none() => inner = Some(map.next_value_seed(self.deeper()?)?),
                key if other.is_none() => other = Some(tagged(key, &mut map)?),
                key => return Err(stray(key)),
            }
        }
        match (name, inner, other) {
            (Some(name), Some(inner), None) => Ok(Value::typed(name, inner)),
            (None, None, Some(other)) => Ok(other),
            _ => Err(A::Error::invalid_value(Unexpected::Map, &self)),
        }
    }
}

fn stray<E: de::Error>(key: &str) -> E {
    E::custom(format_args!("the key {key:?} is repeated, or has no meaning here"))
}

fn tagged<'de, A: MapAccess<'de>>(key: &str, map: &mut A) -> Result<Value<'static>, A::Error> {
    let value = match key {
        "ref" => Some(Value::Ref(Id::new(map.next_value()?))),
        "value_ref" => Some(Value::ValueRef(Id::new(map.next_value()?))),
        "derived" => map.next_value::<bool>()?.then_some(Value::Derived),
        _ if TEXT_KEYS.contains(&key) => value_of_text(key, map.next_value::<String>()?.into()),
        _ => return Err(stray(key)),
    };
    value.ok_or_else(|| A::Error::custom(format_args!("this is no value for the key {key:?}")))
}
