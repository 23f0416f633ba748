//! Sums of products and near products: planted answers, and brute force on tiny polynomials.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::json;
use tabdecomp::Algorithm;
use tabdecomp::poly::{NearProduct, Polynomial, SumOfProducts};

use super::{poly, variables};
use crate::harness::{Scratch, sorted};
use crate::model::for_seeds;

#[track_caller]
fn checked_sum(whole: &Polynomial, left: Option<&[&str]>) -> SumOfProducts {
    let sum = whole.sum_of_products(left).unwrap();
    let mut total = Polynomial::default();
    for (g, h) in &sum.products {
        assert!(g.variables().all(|name| sum.left.contains(&name.into())));
        assert!(h.variables().all(|name| sum.right.contains(&name.into())));
        total = &total + &(g * h);
    }
    assert_eq!(total, *whole);
    assert_eq!(
        sorted(sum.left.iter().chain(&sum.right)),
        sorted(whole.variables())
    );
    sum
}

#[track_caller]
fn checked_near(whole: &Polynomial, most: usize) -> NearProduct {
    let near = whole.near_product(most, Algorithm::default()).unwrap();
    let product = near
        .factors
        .iter()
        .fold(poly("1"), |product, factor| &product * factor);
    assert_eq!(&product + &near.defect, *whole);
    assert!(near.defect.num_terms() <= most);
    let own: usize = near
        .factors
        .iter()
        .map(|factor| factor.variables().len())
        .sum();
    assert_eq!(own, product.variables().len());
    near
}

/// Bit m of `coefficients` is the monomial whose variables are the bits of m.
fn from_bits(coefficients: u32) -> Polynomial {
    let monomial = |m: u32| {
        (0..5)
            .filter(|v| m >> v & 1 == 1)
            .map(|v| format!("*v{v}"))
            .collect::<String>()
    };
    let monomials = (0..32).filter(|m| coefficients >> m & 1 == 1);
    poly(&monomials.fold("0".into(), |text: String, m| {
        format!("{text} + 1{}", monomial(m))
    }))
}

/// All products of a polynomial in the variables `left` and one in the others, neither being below
/// `least`, as coefficients.
fn all_products(count: u32, left: u32, least: u32) -> Vec<u32> {
    let over = |side: u32| {
        let monomials = (0..1 << count).filter(|m| m & !side == 0);
        let all = monomials.fold(vec![0_u32], |all, m| {
            all.iter().flat_map(|&p| [p, p | 1 << m]).collect()
        });
        all.into_iter().filter(|&p| p >= least).collect::<Vec<_>>()
    };
    let times = |g: u32, h: u32| {
        (0..32)
            .filter(|m| g >> m & 1 == 1)
            .fold(0, |product, m| product ^ h << m)
    };
    let right = over(!left);
    over(left)
        .iter()
        .flat_map(|&g| right.iter().map(move |&h| times(g, h)))
        .collect()
}

#[test]
fn no_sum_has_fewer_products_by_brute_force() {
    for left in [0b0001, 0b0101, 0b1110] {
        // Breadth first, from zero, adding one product at a time.
        let products = all_products(4, left, 1);
        let mut fewest = vec![usize::MAX; 1 << 16];
        fewest[0] = 0;
        let mut queue = std::collections::VecDeque::from([0]);
        while let Some(sum) = queue.pop_front() {
            for next in products.iter().map(|&product| sum ^ product as usize) {
                if fewest[next] == usize::MAX {
                    fewest[next] = fewest[sum] + 1;
                    queue.push_back(next);
                }
            }
        }
        for_seeds(500, |random| {
            let coefficients = random.u32(..1 << 16);
            let whole = from_bits(coefficients);
            let names: Vec<&str> = whole
                .variables()
                .filter(|name| super::is_set(left, name))
                .collect();
            assert_eq!(
                checked_sum(&whole, Some(&names)).products.len(),
                fewest[coefficients as usize]
            );
            checked_sum(&whole, None);
        });
    }
}

#[test]
fn a_near_product_is_found_whenever_brute_force_finds_one() {
    let by_count = [4, 5].map(|count| {
        Vec::from_iter((1..1 << (count - 1)).flat_map(|left| all_products(count, left, 2)))
    });
    for_seeds(200, |random| {
        let count = random.usize(4..=5);
        let coefficients =
            (random.u32(..) & (random.u32(..) | random.u32(..))) >> (32 - (1 << count));
        let whole = from_bits(coefficients);
        if whole.variables().len() == count {
            let distances = by_count[count - 4]
                .iter()
                .map(|product| (product ^ coefficients).count_ones());
            let least = distances.min().unwrap() as usize;
            let near = checked_near(&whole, least);
            assert!(near.factors.len() > 1);
            assert_eq!(near.defect.num_terms(), least, "{whole}");
            if least > 0 {
                assert_eq!(checked_near(&whole, least - 1).factors, [whole]);
            }
        }
    });
}

/// Variables on each side, monomials of each factor, and the share of variables in a monomial.
type Shape = ([usize; 2], [usize; 2], f64);

const SHAPES: [Shape; 6] = [
    ([5, 5], [12, 12], 0.5),
    ([8, 8], [20, 20], 0.5),
    ([6, 20], [16, 12], 0.4),
    ([15, 15], [8, 8], 0.5),
    ([20, 20], [14, 14], 0.15),
    ([60, 40], [6, 12], 0.5),
];

fn random_factor(random: &mut Rng, names: &[String], count: usize, share: f64) -> Polynomial {
    let mut monomials = BTreeSet::new();
    while monomials.len() < count {
        let held = names.iter().filter(|_| random.f64() < share);
        monomials.insert(held.fold("1".to_string(), |text, name| format!("{text}*{name}")));
    }
    poly(&Vec::from_iter(monomials).join("+"))
}

/// A sum of `rank` random products, and its left variables, which the names do not give away.
fn planted(
    random: &mut Rng,
    (widths, lengths, share): Shape,
    rank: usize,
) -> (Polynomial, Vec<String>) {
    let mut names = variables(0..widths[0] + widths[1]);
    random.shuffle(&mut names);
    let (left, right) = names.split_at(widths[0]);
    let mut whole = Polynomial::default();
    for _ in 0..rank {
        let g = random_factor(random, left, lengths[0], share);
        whole = &whole + &(&g * &random_factor(random, right, lengths[1], share));
    }
    let left = whole
        .variables()
        .map(String::from)
        .filter(|name| left.contains(name))
        .collect();
    (whole, left)
}

#[test]
fn planted_sides_and_ranks_are_recovered() {
    for shape in SHAPES {
        for_seeds(4, |random| {
            let rank = random.usize(2..6);
            let (whole, left) = planted(random, shape, rank);
            let found = checked_sum(&whole, None);
            assert!(found.left == left || found.right == left, "{shape:?}");
            assert_eq!(found.products.len(), rank, "{shape:?}");
        });
    }
}

#[test]
fn a_rank_of_several_words_is_recovered() {
    let (whole, left) = planted(&mut Rng::with_seed(1), ([8, 8], [12, 12], 0.5), 90);
    let left: Vec<&str> = left.iter().map(String::as_str).collect();
    assert_eq!(checked_sum(&whole, Some(&left)).products.len(), 90);
}

#[test]
fn planted_defects_are_recovered() {
    for shape in SHAPES {
        for_seeds(4, |random| {
            let (product, _) = planted(random, shape, 1);
            let names: Vec<String> = product
                .variables()
                .map(String::from)
                .chain(["stray".into()])
                .collect();
            let extra = random.usize(1..4);
            let mut defect = random_factor(random, &names, extra, shape.2);
            for _ in 0..random.usize(..4) {
                let missing = product
                    .terms()
                    .nth(random.usize(..product.num_terms()))
                    .unwrap();
                defect = &defect + &poly(&[&["1"], &missing[..]].concat().join("*"));
            }
            assert_eq!(
                checked_near(&(&product + &defect), 10).defect,
                defect,
                "{shape:?}"
            );
        });
    }
}

#[test]
fn a_product_is_one_product_and_has_no_defect() {
    let whole = poly("(a + b)*(c + d)*(e + f)*(g + h)");
    let sum = checked_sum(&whole, None);
    assert_eq!((sum.products.len(), sum.left.len()), (1, 4));
    let near = checked_near(&whole, 5);
    assert_eq!((near.factors.len(), near.defect), (4, poly("0")));
    for small in ["0", "1", "x", "x + 1"].map(poly) {
        assert_eq!(
            checked_sum(&small, None).products.len(),
            small.num_terms().min(1)
        );
        assert_eq!(checked_near(&small, 5).factors, [small]);
    }
}

#[test]
fn a_variable_that_divides_or_nearly_divides_hides_nothing() {
    for defect in ["t*z", "t*z + w", "t*a*x + w"] {
        let near = checked_near(
            &poly(&format!("t*(a + b + c + d)*(u + v + x + y) + {defect}")),
            2,
        );
        assert_eq!((near.factors.len(), near.defect), (3, poly(defect)));
    }
}

#[test]
fn the_command() {
    let scratch = Scratch::with("x*u + x*v + y*u + y*v + z");
    assert_eq!(
        scratch
            .run("poly in.csv --sum --left x,y --json")
            .ok()
            .json(),
        json!({"left": ["x", "y"], "right": ["u", "v", "z"], "products": [
            {"left": [["x"], ["y"]], "right": [["u"], ["v"]]}, {"left": [[]], "right": [["z"]]}]})
    );
    assert_eq!(
        scratch
            .run("poly in.csv --max-defect 1 --json --check")
            .ok()
            .json(),
        json!({"factors": [{"variables": ["u", "v"], "terms": [["u"], ["v"]]},
            {"variables": ["x", "y"], "terms": [["x"], ["y"]]}], "defect": [["z"]]})
    );
    let unsplit = scratch
        .run("poly in.csv --max-defect 0 --json --check")
        .exits(1);
    assert_eq!(unsplit.json()["defect"], json!([]));
    scratch
        .run("poly in.csv --sum --check")
        .exits(1)
        .says("2 products");
    scratch
        .run("poly in.csv --sum --left xx")
        .fails_with(&["did you mean \"x\""]);
    scratch.run("poly in.csv --left x").fails_with(&["--sum"]);
    for both in [
        "--sum --shared x",
        "--sum --max-defect 1",
        "--max-defect 1 --shared x",
        "--max-defect 1 --left x",
    ] {
        scratch
            .run(&format!("poly in.csv {both}"))
            .fails_with(&["cannot be used with"]);
    }
}
