//! Damage to a file with every kind of section, in each format and with turn costs.

use fastrand::Rng;
use wayfile::{Database, ErrorKind};

use crate::chores::WRITING;
use crate::container::Container;
use crate::specimen::{Part, golden, upgraded, with_turns};
use crate::{Scratch, questions};

#[test]
fn a_flipped_bit_gives_the_right_answer_or_names_its_page() {
    let (mut rng, questions) = (Rng::with_seed(1), questions::all());
    for file in [golden(), upgraded(), with_turns()] {
        let intact = Scratch::of(&file).checked();
        let runs = intact.pages().unwrap();
        for run in runs.iter().filter(|run| run.commit.is_some()) {
            let (page, mut file) = (run.first + rng.u64(..run.count), file.clone());
            file[4096 * page as usize + rng.usize(..4096)] ^= 1 << rng.u8(..8);
            let copy = Scratch::of(&file);
            let errors = Database::open(&copy.path).map_or_else(
                |error| vec![error],
                |database| {
                    let (mut errors, question) =
                        (database.check().unwrap(), rng.choice(&questions).unwrap());
                    assert_eq!(errors.len(), 1, "{run:?}");
                    match question.ask(&database, question.methods[0]) {
                        Ok(answer) => {
                            let right = question.ask(&intact, question.methods[0]).unwrap();
                            assert_eq!(answer, right, "{run:?}");
                        }
                        Err(error) => errors.push(error),
                    }
                    errors
                },
            );
            for error in errors {
                assert_eq!((error.kind(), error.page()), (ErrorKind::Damaged, Some(page)));
            }
        }
    }
}

#[test]
fn edits_behind_valid_checksums_never_panic() {
    let (mut rng, questions) = (Rng::with_seed(2), questions::all());
    for file in [golden(), upgraded(), with_turns()] {
        let (parts, mut refused) = (Part::all(&Container::read(&file)), 0);
        for part in &parts {
            let (mut file, reach) = (file.clone(), rng.choice([part.length, part.length.min(64)]));
            let (offset, stride) = (rng.usize(..reach.unwrap()), rng.choice([0, 0, 997]).unwrap());
            part.write(&mut file, offset, stride, &[rng.u8(..)]);
            let copy = Scratch::of(&file);
            let is_sound = Database::open(&copy.path).is_ok_and(|database| {
                let question = rng.choice(&questions).unwrap();
                drop(question.ask(&database, question.methods[0]));
                database.check().is_ok_and(|problems| problems.is_empty())
            });
            refused += usize::from(!is_sound);
            drop(rng.choice(WRITING).unwrap().1(&copy.path));
        }
        assert!(refused > parts.len() / 2, "{refused} of {}", parts.len());
    }
}
