//! The terms of the score. Each is a fact about a candidate, with a name in `weights.tsv` and words for people.

macro_rules! terms {
    ($($side:tt $term:ident $name:literal $words:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Term { $($term,)* }

        pub(super) const TERMS: &[(&str, &str)] = &[$(($name, $words),)*];
    };
}

// The fit lets a term with + only speak for a candidate, and one with - only against it, so that
// reasons make sense. A term without words is a baseline, which explains nothing.
terms! {
    // A lookup on one column.
    ~ Lookup "lookup" "",
    + NamedCode "named_code" "its key is named as a code",
    ~ SerialKey "serial_key" "its key is a small whole number",
    - PlaceKey "place_key" "its key is part of an address",
    - DateKey "date_key" "its key is a date, or a part of one",
    - PartOfDate "part_of_date" "its key can be worked out from a date",
    ~ Dependents "dependents" "columns follow its key",
    + ExactDependents "exact_dependents" "columns follow its key in every row, or until a date",
    - NoDependents "no_dependents" "no column follows its key beyond chance",
    + Repetition "repetition" "that holds over many repeated rows",
    + Labelled "labelled" "a column of text names each key",
    + LabelledCode "labelled_code" "its key is a code with a name beside it",
    + Namesakes "namesakes" "columns that follow its key are named after it",
    + NamesakesAlone "namesakes_alone" "a column is named after its key and follows it, if in few rows",
    - RoleOfParent "role_of_parent" "its key is named as a reference to the table above",
    - Formulas "formulas" "what follows its key is a copy, a piece or a band of it",
    + NextFollows "next_follows" "the column after its key follows it",
    + PreviousFollows "previous_follows" "the column before its key follows it",
    - OnlyFlags "only_flags" "only flags follow its key",
    ~ OnlyOne "only_one" "just one column follows a key that is not named as one",
    - Contested "contested" "another table could hold the same columns",
    - BlankKeys "blank_keys" "its key is often blank",
    ~ ManyKeys "many_keys" "its key has many values",
    - RareRepeats "rare_repeats" "its key seldom repeats",
    - Nested "nested" "it lies inside another lookup",
    - NestedAmongMany "nested_among_many" "its key is one of many attributes of another lookup",
    - UnnamedInExport "unnamed_in_export" "the file's other tables have named ids, and this has none",
    - OneToOne "one_to_one" "it has a row for each row of the table above",
    + OneToOneRun "one_to_one_run" "several columns that are named after it follow its key",
    + OneToOneNamesakes "one_to_one_namesakes" "columns are named after it, and not after the table above",

    // A lookup on several columns.
    ~ Composite "composite" "",
    - CompositeRareRepeats "composite_rare_repeats" "the key seldom repeats",
    + CompositeTime "composite_time" "the key is a thing and a time",
    - CompositeArithmetic "composite_arithmetic" "what follows the key is worked out from its parts",
    + CompositeTogether "composite_together" "the key and what follows it stand side by side",
    + CompositeLeads "composite_leads" "the key stands before what follows it",
    + CompositeDistinct "composite_distinct" "a column has a value of its own for each key",
    + CompositeRun "composite_run" "the columns that follow the key stand together",
    - CompositeNested "composite_nested" "it lies inside another lookup",
    - CompositeBlank "composite_blank" "the key or what follows it is often blank",
    - CompositeFlags "composite_flags" "only flags follow the key",

    // Branches that a join on one key multiplied.
    ~ FanOut "fan_out" "",
    + FanOutNamed "fan_out_named" "the branches meet in a named key",
    + FanOutGroups "fan_out_groups" "many keys have every combination of the branches' rows",

    // A column in a table.
    + Follows "follows" "each key has one value of it",
    + FollowsInDisorder "follows_in_disorder" "it follows the key in every row, and the order of the columns says little",
    + Finest "finest" "no narrower table determines it",
    + Label "label" "it names each key",
    + NamedAfter "named_after" "it is named after the table",
    + NamedAfterPair "named_after_pair" "it is named after both tables that this one links",
    + NameAfterCode "name_after_code" "it is a name, and stands right after the code",
    + ReferenceFollows "reference_follows" "it refers to another table, and never departs from the key",
    - IdentifierVaries "identifier_varies" "it identifies something else, and some keys have a second value",
    - AmountInNested "amount_in_nested" "it is an amount, and the lookup above can hold it",
    - Varies "varies" "some keys have a second value of it",
    - DepartsOften "departs_often" "it has a second value in many rows",
    + NamesakeChanges "namesake_changes" "it names or describes each key, and a few keys have a second value",
    - DepartsInNested "departs_in_nested" "it departs from the key, and never from that of the table above",
    + DepartsFromNamed "departs_from_named" "it nearly always follows a named key",
    + OnlyDependent "only_dependent" "the table would be empty without it",
    + BesideKey "beside_key" "it stands beside the key",
    ~ InNested "in_nested" "the table lies inside another lookup",
    - VariesWithoutKey "varies_without_key" "it has values of its own where the key is blank",
    - FillsReference "fills_reference" "it refers to another table, and is blank in some of a key's rows",
    - Unsupported "unsupported" "neither its values nor its name speak of the key",
    - Constant "constant" "it is constant",
    - Copied "copied" "a later column repeats it, as a customer's address repeats an order's",
    - CopiedInNested "copied_in_nested" "a later column repeats it, and the table above can hold it",
    + LabelBeforeKey "label_before_key" "a name may stand before its id",
    - BeforeKey "before_key" "it stands before the key",
    - Break "break" "the column before it is in another table",
    - BreakInOrder "break_in_order" "it breaks a run of one table's columns",
    - BreakInExport "break_in_export" "it breaks the order of an export",
    - BreakInNames "break_in_names" "it is named like the column before it, which is in another table",
    - DullStart "dull_start" "a table's columns seldom start with a flag or a constant",
    + HeadsOwnColumns "heads_own_columns" "it stands at the head of its own table's columns",
    - AwayFromHolder "away_from_holder" "it stands apart from the columns of the table that holds it",
}
