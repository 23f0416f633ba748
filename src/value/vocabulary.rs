//! The words that tell what kind of column a name stands for.

/// Words that make a column an identifier, first or last in its name.
#[rustfmt::skip]
pub(super) const IDENTIFIERS: &[&str] = &[
    "id", "key", "pk", "fk", "sk", "uuid", "guid", "clave", "chave", "clé", "schlüssel", "ид",
];

/// Words for a code, first or last in a name. A code may identify something, or only describe it.
#[rustfmt::skip]
pub(super) const CODES: &[&str] = &[
    "code", "cod", "cd", "codigo", "código", "codice", "kod", "kód", "kode", "koodi", "код",
    "sku", "isbn", "asin", "ean", "upc", "fips", "iso", "ref", "nr", "nro", "nummer", "номер",
];

/// These end a code's name (`order_no`), but start a count's (`num_orders`).
pub(super) const CODE_ENDINGS: &[&str] = &["no", "num", "number", "numero", "número", "numéro"];

/// Endings that count even inside a word, as in `custkey` and `Kundennummer`.
pub(super) const GLUED_IDENTIFIERS: &[&str] = &["id", "key"];
#[rustfmt::skip]
pub(super) const GLUED_CODES: &[&str] = &[
    "code", "number", "nummer", "num", "nr", "cd", "kod", "番号", "コード", "编号", "代码", "編號", "번호", "코드",
];
#[rustfmt::skip]
pub(super) const NOT_GLUED: &[&str] = &[
    "humid", "valid", "paid", "liquid", "solid", "fluid", "hybrid", "lipid", "rapid", "roid",
    "acid", "caid", "grid", "covid", "heid", "monkey", "turkey", "hockey",
];

/// Ways to reach someone. They look like codes and describe a place or a person.
pub(super) const CONTACTS: &[&str] = &["zip", "plz", "cep", "tel", "fax", "mobile"];
#[rustfmt::skip]
pub(super) const CONTACT_STARTS: &[&str] = &[
    "zipcode", "postal", "postcode", "postleit", "phone", "teleph", "telef", "téléph",
];

#[rustfmt::skip]
pub(super) const CALENDAR: &[&str] = &[
    "year", "yr", "quarter", "qtr", "semester", "month", "week", "weekday", "day", "dow",
    "hour", "minute", "jahr", "monat", "woche", "année", "annee", "mois", "año", "ano", "anno",
    "mes", "mês", "mese", "год", "месяц", "年", "月",
];

/// These make an amount wherever they stand, as in `totalprice`.
pub(super) const TOTALS: &[&str] = &["total", "amount", "betrag", "summe"];

/// Other quantities whose sum means something.
#[rustfmt::skip]
pub(super) const AMOUNTS: &[&str] = &[
    "amt", "paid", "due", "charge", "spend", "income", "payment", "fare", "tip", "sum", "count",
    "quantity", "qty", "cost", "revenue", "sales", "profit", "balance", "salary", "budget",
    "tax", "fee", "freight", "shipping", "population", "pop", "value", "freq", "n", "menge",
    "umsatz", "montant", "quantité", "importe", "monto", "cantidad", "valor", "quantidade",
    "importo", "сумма", "количество", "金額", "金额", "数量",
];

/// Quantities whose sum means nothing.
#[rustfmt::skip]
pub(super) const RATES: &[&str] = &[
    "price", "rate", "ratio", "percent", "pct", "mean", "avg", "average", "min", "max", "unit",
    "score", "frequency", "weight", "height", "length", "distance", "age", "temp", "lat",
    "latitude", "lon", "lng", "longitude", "preis", "prix", "precio", "preço", "preco",
    "prezzo", "цена", "単価", "价格",
];

/// Numbers in which 1.1 and 1.10 differ.
#[rustfmt::skip]
pub(super) const VERSIONS: &[&str] = &[
    "version", "versión", "versione", "versão", "ver", "release", "revision", "build", "firmware",
    "chapter", "section", "clause", "paragraph",
];

pub(super) const DATES: &[&str] = &[
    "date", "dt", "dob", "datum", "fecha", "data", "дата", "日付", "日期",
];

/// The starts of words for a date that may lie in either century.
#[rustfmt::skip]
pub(super) const BIRTHS: &[&str] = &[
    "birth", "born", "dob", "dateofbirth", "geburt", "naissance", "nacimiento", "nascita", "nascimento",
];

#[rustfmt::skip]
pub(super) const TIMES_OF_DAY: &[&str] = &[
    "start", "end", "begin", "open", "opens", "close", "closes", "arrival", "departure", "kickoff",
    "hour", "zeit", "uhrzeit", "heure", "hora", "ora",
];

#[rustfmt::skip]
pub(super) const DURATIONS: &[&str] = &[
    "duration", "length", "elapsed", "lap", "pace", "split", "runtime", "minutes", "played", "gap",
    "finish", "race", "dauer", "durée",
];

/// The parts of an address.
#[rustfmt::skip]
pub(super) const PLACES: &[&str] = &[
    "address", "street", "city", "town", "state", "province", "district", "borough", "location",
    "coordinate", "adresse", "straße", "ort", "stadt", "ville", "ciudad", "cidade", "città",
];

/// What a column of names is called.
pub(super) const LABELS: &[&str] = &["name", "nome", "nombre", "nom"];
