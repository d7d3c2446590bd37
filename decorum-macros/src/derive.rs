//! `#[derive(Domain)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{
    Data, DataEnum, DataStruct, DeriveInput, Error, Fields, Ident, LitStr, Path, Result, Type,
    parse_quote,
};

use crate::model::syntax::is_integer_type;
use crate::model::variant_key;

pub fn domain(input: TokenStream) -> TokenStream {
    let input: DeriveInput = match syn::parse2(input) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let mut library = parse_quote!(::decorum);
    let implemented =
        read_library(&input, &mut library).and_then(|()| match wrapped_integer(&input) {
            Some(integer) => Ok(newtype(&input.ident, &library, integer)),
            None => variants(&input).map(|variants| implement(&input, &library, &variants)),
        });
    match implemented {
        Ok(code) => code,
        Err(error) => {
            // Without an impl, every use of the type would be another error.
            let (error, stub) = (error.into_compile_error(), implement(&input, &library, &[]));
            quote!(#error #stub)
        }
    }
}

fn wrapped_integer(input: &DeriveInput) -> Option<&Type> {
    let Data::Struct(DataStruct { fields: Fields::Unnamed(fields), .. }) = &input.data else {
        return None;
    };
    let [only] = Vec::from_iter(&fields.unnamed)[..] else { return None };
    matches!(&only.ty, Type::Path(ty) if ty.path.get_ident().is_some_and(is_integer_type))
        .then_some(&only.ty)
}

fn read_library(input: &DeriveInput, library: &mut Path) -> Result<()> {
    for attribute in input.attrs.iter().filter(|attribute| attribute.path().is_ident("domain")) {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("crate") {
                return Err(meta.error("the only option is `#[domain(crate = path)]`"));
            }
            let value = meta.value()?;
            *library = match value.parse::<Option<LitStr>>()? {
                Some(quoted) => quoted.parse()?,
                None => value.call(Path::parse_mod_style)?,
            };
            Ok(())
        })?;
    }
    Ok(())
}

fn variants(input: &DeriveInput) -> Result<Vec<&Ident>> {
    let Data::Enum(DataEnum { variants, .. }) = &input.data else {
        let message = "`Domain` is for enums and for newtypes around an integer: \
            remove it, and list this type's values, as in `var x in &values;`";
        return Err(Error::new(input.ident.span(), message));
    };
    if variants.is_empty() {
        let message = "a variable needs at least one value: give this enum a variant";
        return Err(Error::new(input.ident.span(), message));
    }
    if let Some(variant) = variants.iter().find(|v| !matches!(v.fields, Fields::Unit)) {
        let message = "`Domain` needs variants without fields: \
            remove it, and list this enum's values, as in `var x in &values;`";
        return Err(Error::new_spanned(&variant.fields, message));
    }
    Ok(variants.iter().map(|variant| &variant.ident).collect())
}

fn newtype(name: &Ident, library: &Path, inner: &Type) -> TokenStream {
    quote! {
        #[automatically_derived]
        impl #library::Domain for #name {
            type Kind = Self;
            const VARIANTS: &'static [&'static ::core::primitive::str] = &[];
            const BOUNDS: (::core::primitive::i128, ::core::primitive::i128) =
                <#inner as #library::Domain>::BOUNDS;

            fn to_i64(&self) -> ::core::option::Option<::core::primitive::i64> {
                <#inner as #library::Domain>::to_i64(&self.0)
            }

            fn from_i64(__value: ::core::primitive::i64) -> ::core::option::Option<Self> {
                <#inner as #library::Domain>::from_i64(__value).map(Self)
            }

            fn __text(&self) -> ::core::option::Option<::std::string::String> {
                ::core::option::Option::Some(#library::__private::probe(self).writer()(self))
            }
        }
    }
}

fn implement(input: &DeriveInput, library: &Path, variants: &[&Ident]) -> TokenStream {
    let name = &input.ident;
    let (impl_generics, type_generics, where_clause) = input.generics.split_for_impl();
    let names = variants.iter().map(|variant| variant.unraw().to_string());
    let discriminants = quote!([#(Self::#variants as ::core::primitive::i128),*]);
    let (to_i64, from_i64) = if variants.is_empty() {
        (
            quote!(::core::option::Option::None),
            quote!(let _ = __value; ::core::option::Option::None),
        )
    } else {
        let all = quote!(<Self as #library::Domain>::DISCRIMINANTS);
        let to_i64 = quote! {
            let __discriminant = match self { #(Self::#variants => Self::#variants as _,)* };
            #library::__private::number_of(#all, __discriminant)
        };
        let from_i64 = quote! {
            let __discriminant = #library::__private::discriminant_of(#all, __value)?;
            #(if __discriminant == Self::#variants as ::core::primitive::i128 {
                return ::core::option::Option::Some(Self::#variants);
            })*
            ::core::option::Option::None
        };
        (to_i64, from_i64)
    };
    let keys = variants.iter().map(|variant| variant_key(name, variant));
    let own_type = quote!(#name #type_generics #where_clause);
    quote! {
        #(#[automatically_derived]
        impl #impl_generics #library::__private::HasVariant<#keys> for #own_type {})*

        #[automatically_derived]
        impl #impl_generics #library::Domain for #own_type {
            type Kind = Self;

            const VARIANTS: &'static [&'static ::core::primitive::str] =
                &#library::__private::ranked(#discriminants, [#(#names),*]);
            const DISCRIMINANTS: &'static [::core::primitive::i128] =
                &#library::__private::ranked(#discriminants, #discriminants);

            fn to_i64(&self) -> ::core::option::Option<::core::primitive::i64> {
                #to_i64
            }

            fn from_i64(__value: ::core::primitive::i64) -> ::core::option::Option<Self> {
                #from_i64
            }
        }
    }
}
