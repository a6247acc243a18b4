//! Finite TLA+ values.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

use itertools::Itertools;
use serde_json::Value as Json;

/// The strings of the grammar. The trace format writes a model value as a string too, so all others are those.
const TEXTS: [&str; 9] = ["", "a", "b", "c", "kind", "n", "who", "p", "q"];

/// The order is the one in which TLC and `induct` try the candidates of a `CHOOSE`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Text(Rc<str>),
    Model(Rc<str>),
    Set(Rc<BTreeSet<Value>>),
    Map(Rc<BTreeMap<Value, Value>>),
}

pub fn text(text: &str) -> Value {
    Value::Text(text.into())
}

pub fn model(name: &str) -> Value {
    Value::Model(name.into())
}

pub fn set(members: impl IntoIterator<Item = Value>) -> Value {
    Value::Set(Rc::new(members.into_iter().collect()))
}

pub fn map(pairs: impl IntoIterator<Item = (Value, Value)>) -> Value {
    Value::Map(Rc::new(pairs.into_iter().collect()))
}

pub fn tuple(items: impl IntoIterator<Item = Value>) -> Value {
    map((1..).map(Value::Int).zip(items))
}

impl Value {
    /// Its items, if it is a sequence.
    pub fn items(&self) -> Option<Vec<Value>> {
        let Value::Map(pairs) = self else { return None };
        let is_sequence = pairs.keys().zip(1..).all(|(key, index)| *key == Value::Int(index));
        is_sequence.then(|| pairs.values().cloned().collect())
    }

    /// Whether an expression without constants can denote it.
    pub fn is_literal(&self) -> bool {
        match self {
            Value::Model(_) => false,
            Value::Int(number) => number.abs() < 100,
            Value::Set(members) => members.iter().all(Value::is_literal),
            Value::Map(pairs) => pairs.iter().all(|(key, value)| key.is_literal() && value.is_literal()),
            Value::Bool(_) | Value::Text(_) => true,
        }
    }

    /// Reads the Informal Trace Format.
    pub fn of_itf(json: &Json) -> Value {
        let list = |json: &Json| json.as_array().unwrap().iter().map(Value::of_itf).collect_vec();
        match json {
            Json::Bool(truth) => Value::Bool(*truth),
            Json::String(own) if TEXTS.contains(&own.as_str()) => text(own),
            Json::String(name) => model(name),
            Json::Array(_) => tuple(list(json)),
            Json::Object(fields) => match fields.iter().next() {
                Some((tag, digits)) if tag == "#bigint" => Value::Int(digits.as_str().unwrap().parse().unwrap()),
                Some((tag, members)) if tag == "#set" => set(list(members)),
                Some((tag, pairs)) if tag == "#map" => {
                    map(pairs.as_array().unwrap().iter().map(|pair| list(pair).into_iter().collect_tuple().unwrap()))
                }
                _ => map(fields.iter().map(|(name, value)| (text(name), Value::of_itf(value)))),
            },
            _ => panic!("{json} is no value of the trace format"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.items()) {
            (_, Some(items)) => write!(f, "<<{}>>", items.iter().join(", ")),
            (Value::Bool(truth), _) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            (Value::Int(number @ ..0), _) => write!(f, "({number})"),
            (Value::Int(number), _) => write!(f, "{number}"),
            (Value::Text(text), _) => write!(f, "\"{text}\""),
            (Value::Model(name), _) => f.write_str(name),
            (Value::Set(members), _) => write!(f, "{{{}}}", members.iter().join(", ")),
            (Value::Map(pairs), _) => {
                write!(f, "({})", pairs.iter().map(|(key, value)| format!("{key} :> {value}")).join(" @@ "))
            }
        }
    }
}
