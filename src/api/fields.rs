//! Options are declared once, as the fields of structs. The `options!` macro also describes each
//! field, and the front ends derive their flags, help and keywords from that description.

use super::values::{Kind, Scalar, Value};

/// Declares a struct of options.
///
/// ```text
/// /// The summary, if this is a command
/// pub struct Name as "The heading of these options in the help" {
///     /// The help, in which `{other_option}` mentions an option
///     #[option(excludes = &["other_option"])]
///     name: Type as "PLACEHOLDER" = default,
///     group: AnotherStructOfOptions,
/// }
/// ```
///
/// A `bool` is a flag, a `Vec` can be given several times, and `#[option]` sets parts of [`About`].
macro_rules! options {
    (@default) => { Default::default() };
    (@default $value:expr) => { $value };
    ($($(#[doc = $summary:literal])* pub struct $name:ident $(as $heading:literal)? {$(
        $(#[doc = $help:literal])*
        $(#[option($($key:ident = $setting:expr),*)])?
        $field:ident: $type:ty $(as $placeholder:literal)? $(= $default:expr)?,
    )*})*) => {$(
        $(#[doc = $summary])*
        #[derive(Clone, PartialEq)]
        pub struct $name {
            $(pub(in crate::api) $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                $name { $($field: options!(@default $($default)?),)* }
            }
        }

        impl Fields for $name {
            const SUMMARY: &str = concat!($($summary),*);

            fn list<'a>(&'a mut self, outer: About, all: &mut Vec<Field<'a>>) {
                $(let outer = About { heading: Some($heading), ..outer };)?
                $(self.$field.list(About {
                    name: stringify!($field),
                    help: concat!($($help),*),
                    $(placeholder: Some($placeholder),)?
                    $($($key: $setting,)*)?
                    ..outer
                }, all);)*
            }
        }
    )*};
}

/// What the declaration of an option says, beside its type.
#[derive(Clone, Copy, Default)]
pub struct About {
    pub name: &'static str,
    pub help: &'static str,
    pub heading: Option<&'static str>,
    /// What stands for the value in the help.
    pub placeholder: Option<&'static str>,
    /// The options that cannot be given together with this one.
    pub excludes: &'static [&'static str],
    /// Whether the command works on this, such as the model. An operand is required.
    pub is_operand: bool,
}

/// One option of a request.
pub struct Field<'a> {
    pub about: About,
    pub kind: Kind,
    pub is_list: bool,
    /// The default, for the help.
    pub default: Option<String>,
    /// Checks one value, and stores it in the request.
    pub(super) store: Store<'a>,
}

type Store<'a> = Box<dyn FnMut(&Value) -> Result<(), String> + 'a>;

impl<'a> Field<'a> {
    fn new<T: Scalar>(about: About, mut store: impl FnMut(T) + 'a) -> Self {
        let store = Box::new(move |value: &Value| T::READ(value).map(&mut store));
        Field { about, kind: T::KIND, is_list: false, default: None, store }
    }

    /// Whether one value may hold several, with commas between. Lines and paths may contain commas.
    pub fn splits_at_commas(&self) -> bool {
        self.is_list && matches!(self.kind, Kind::Quantity(_) | Kind::Choice(_))
    }
}

/// One option, or a struct of them.
pub trait Fields {
    const SUMMARY: &str = "";

    /// Appends each option to `all`. `about` is what the enclosing struct declares of `self`.
    fn list<'a>(&'a mut self, about: About, all: &mut Vec<Field<'a>>);
}

impl<T: Scalar> Fields for T {
    fn list<'a>(&'a mut self, about: About, all: &mut Vec<Field<'a>>) {
        let default = T::SHOW.map(|show| show(self));
        all.push(Field { default, ..Field::new(about, |value| *self = value) });
    }
}

impl<T: Scalar> Fields for Option<T> {
    fn list<'a>(&'a mut self, about: About, all: &mut Vec<Field<'a>>) {
        all.push(Field::new(about, |value| *self = Some(value)));
    }
}

impl<T: Scalar> Fields for Vec<T> {
    fn list<'a>(&'a mut self, about: About, all: &mut Vec<Field<'a>>) {
        all.push(Field { is_list: true, ..Field::new(about, |value| self.push(value)) });
    }
}
