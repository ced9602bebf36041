//! The names of the built-in functions and procedures.

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Abs,
    Atan,
    Blength,
    Exists,
    Format,
    Hibound,
    Hiindex,
    Length,
    Lobound,
    Loindex,
    Nvl,
    Odd,
    Rolesof,
    Sizeof,
    Tan,
    Typeof,
    Usedin,
    Value,
    ValueIn,
    ValueUnique,
    /// A function from a real to a real.
    Real(fn(f64) -> f64),
    /// The two procedures are evaluated as functions that return the new list, which is then assigned.
    Insert,
    Remove,
}

impl Builtin {
    /// The function of this name, and how many arguments it takes.
    pub(super) fn function(name: &str) -> Option<(Self, usize)> {
        const ALL: [(&str, Builtin, usize); 29] = [
            ("SIZEOF", Builtin::Sizeof, 1),
            ("TYPEOF", Builtin::Typeof, 1),
            ("EXISTS", Builtin::Exists, 1),
            ("USEDIN", Builtin::Usedin, 2),
            ("ABS", Builtin::Abs, 1),
            ("ACOS", Builtin::Real(f64::acos), 1),
            ("ASIN", Builtin::Real(f64::asin), 1),
            ("ATAN", Builtin::Atan, 2),
            ("BLENGTH", Builtin::Blength, 1),
            ("COS", Builtin::Real(f64::cos), 1),
            ("EXP", Builtin::Real(f64::exp), 1),
            ("FORMAT", Builtin::Format, 2),
            ("HIBOUND", Builtin::Hibound, 1),
            ("HIINDEX", Builtin::Hiindex, 1),
            ("LENGTH", Builtin::Length, 1),
            ("LOBOUND", Builtin::Lobound, 1),
            ("LOG", Builtin::Real(f64::ln), 1),
            ("LOG2", Builtin::Real(f64::log2), 1),
            ("LOG10", Builtin::Real(f64::log10), 1),
            ("LOINDEX", Builtin::Loindex, 1),
            ("NVL", Builtin::Nvl, 2),
            ("ODD", Builtin::Odd, 1),
            ("ROLESOF", Builtin::Rolesof, 1),
            ("SIN", Builtin::Real(f64::sin), 1),
            ("SQRT", Builtin::Real(f64::sqrt), 1),
            ("TAN", Builtin::Tan, 1),
            ("VALUE", Builtin::Value, 1),
            ("VALUE_IN", Builtin::ValueIn, 2),
            ("VALUE_UNIQUE", Builtin::ValueUnique, 1),
        ];
        ALL.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)).map(|&(_, builtin, count)| (builtin, count))
    }

    pub(super) fn procedure(name: &str) -> Option<(Self, usize)> {
        let all = [("INSERT", Self::Insert, 3), ("REMOVE", Self::Remove, 2)];
        all.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)).map(|&(_, builtin, count)| (builtin, count))
    }
}
