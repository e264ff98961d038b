"""The four-target game and the replay's tally, with no page."""

import csv
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import pytest

from bci_online import Decision, Decoder
from bci_online.evaluation.arena import Attempt, TargetRound
from bci_online.practice.profile import GameRound
from bci_online.recordings.synthetic import SOURCE, synthetic_recording
from bci_online.service.game.referee import Referee
from bci_online.service.game.score_table import as_csv
from bci_online.service.game.scorebook import score_of
from bci_online.streams import replay
from bci_online.streams.headset import SyntheticHeadset
from bci_online.ways.way import Steering
from tests.helpers import Sender, unique, wait_for


@pytest.mark.parametrize(
    ("directions", "asked", "command", "ending"),
    [
        ("UDLR", "L", "L", Attempt("right", 4, "L")),
        ("UDLR", "L", "U", Attempt("wrong", 4, "U")),
        ("UDLR", "L", "STOP", Attempt("timed_out", 60)),
        ("DR", "R", "D", Attempt("timed_out", 2.125)),  # there is no way back up
    ],
)
def test_the_rules(directions, asked, command, ending):
    played = TargetRound(asked, directions)
    assert next(filter(None, (played.advance(command, 0.125) for _ in range(999)))) == ending


def game_round(outcome, seconds=6, **changes):
    reached = {"right": "L", "wrong": "R", "timed_out": None}[outcome]
    facts = {"asked": "L", "targets": 4, "player": "user", "signal": "live", "way": "imagery"}
    facts |= {"scheme": "scan", "model": "me", "sensitivity": 0.1, "ended": datetime.now()}
    return GameRound(outcome=outcome, reached=reached, seconds=seconds, **facts | changes)


def test_bits_count_the_breaks_and_the_rounds_that_ran_out():
    perfect = [game_round("right")] * 3
    assert score_of(perfect).bits_per_minute == pytest.approx(12)  # 2 bits in 6 + 4 s
    assert "more than luck" in score_of(perfect).luck
    assert score_of([*perfect, game_round("timed_out", 56)]).bits_per_minute == pytest.approx(4)
    mixed = score_of([*perfect[:2], game_round("wrong")])
    assert mixed.bits_per_minute == pytest.approx(6 * 0.5534, abs=1e-3)
    assert "does not beat luck yet" in mixed.luck
    assert score_of([game_round("right", targets=1)]).bits_per_minute == 0


def test_a_name_stays_text_in_the_table():
    row = next(csv.DictReader(as_csv([game_round("right", model='=1+1,"x"')]).splitlines()))
    assert (row["model"], row["chance"], row["signal"]) == ('\'=1+1,"x"', "0.25", "live")


class Table:
    """A referee who is given decisions by hand."""

    def __init__(self, model, headset=None):
        self.watched, self.decoder, self.steering = True, Decoder(model), Steering()
        self.referee = Referee(lambda: self.watched, headset, seed=0)
        self.referee.start(while_watched=True)

    def play(self, seconds, **fields):
        inlet = SimpleNamespace(
            source=replace(SOURCE, synthetic=False), is_replay=False, trials_from=(), found=None
        )
        decisions = [Decision(**fields)] * round(8 * seconds)
        self.referee.follow(decisions, inlet, self.decoder, self.steering)
        return self.referee.status(None)


def test_the_clock_stands_still_while_nothing_could_move(model):
    table = Table(model)
    assert table.play(30, settling=True).asked is None
    game = table.play(1)
    for fields in ({"reason": "paused"}, {"command": game.asked, "stale": True}):
        assert table.play(99, **fields) == game
    table.watched = False
    assert table.play(99, command=game.asked) == game
    table.watched, table.steering = True, Steering(sensitivity=0.3)  # so the round begins again
    game = table.play(4)
    assert [(r.outcome, r.sensitivity) for r in table.play(4, command=game.asked).rounds] == [
        ("right", 0.3)
    ]


def test_a_round_keeps_its_false_moves_its_start_and_its_stop(model):
    table = Table(model)
    table.play(1), table.play(1, command="U"), table.play(1.875)
    game = table.play(0.125)
    assert game.imagine == [game.asked]
    table.play(2), table.play(4, command=game.asked), table.play(1.5, command=game.asked)
    game = table.play(0.125)
    played, score = game.rounds[0], game.score
    assert (played.false_moves, played.rest_s, score.false_moves_per_minute) == (1, 4, 15)
    assert (score.start_s, score.stop_s, game.imagine) == (2, 1.625, [])


def test_a_round_with_no_move_towards_its_target_has_no_start(model):
    table = Table(model)
    away = {"U": "D", "D": "U", "L": "R", "R": "L"}[table.play(4).asked]
    game = table.play(4, command=away)
    assert (game.score.wrong, game.score.start_s) == (1, None) and "Wrong" in game.hint
    table.steering = Steering(sensitivity=0.2)
    assert "Wrong" not in table.play(1).hint


def test_rounds_that_the_demo_plays_are_not_the_users(model):
    headset = SimpleNamespace(
        sends=lambda found: True,
        is_told=False,
        suggest=lambda cues, seconds: suggested.append(cues),
    )
    table, suggested = Table(model, headset), []
    game = table.play(4)
    assert suggested[-1] == [game.asked]
    game = table.play(4, command=game.asked)
    assert (game.score.player, game.score.right, game.history) == ("demo", 1, [])

    asked = table.play(4).asked
    table.play(3, command=asked)
    headset.is_told = True  # and the user does not inherit the demo's head start
    assert table.play(3, command=asked).asked == asked and suggested[-1] == []
    game = table.play(1, command=asked)
    assert [played.player for played in game.rounds] == ["demo", "user"]
    assert (game.score.player, game.score.right) == ("user", 1)
    headset.is_told = False  # they walk away
    assert table.play(64).score.timed_out == 0 and table.play(4).player == "demo"


def test_each_person_finds_their_own_scores_after_a_restart(keep, serve, model, full_disk):
    sender = keep(Sender(speed=8))
    sender.imagining = "rest"

    def play_a_round():
        count = len(rig.do("POST", "game", name="four-targets")["rounds"])

        def play():
            game = rig.do("GET", "game")
            sender.imagining = game["asked"] or "rest"
            return len(game["rounds"]) > count and game["rounds"][count]

        return wait_for(play)

    with serve(model, sender.name) as rig:
        rig.reading(sender.name), rig.do("POST", "profiles", name="Ann")
        played = play_a_round()
        assert (played["model"], played["signal"], played["way"]) == (model.name, "live", "imagery")
        assert (played["outcome"] == "right") == (played["asked"] == played["reached"])
        rig.do("POST", "profiles", name="Bob")
        game = rig.do("GET", "game")
        assert game["rounds"] == [] and not game["running"]
        with full_disk():
            bobs, _ = play_a_round(), rig.do("POST", "pause")
            rig.until(lambda status: "not saved yet" in " ".join(status["warnings"]))
            assert "No space" in rig.refused("PUT", "profile", name="Ann")

    rig = serve(profile="Bob")
    assert rig.do("GET", "game")["rounds"][0] == bobs != played
    rig.do("PUT", "profile", name="Ann")
    with rig.client("topics=game") as client:
        assert client.receive_json()["rounds"][0] == played
    game = rig.do("DELETE", "game")
    assert game["rounds"] == [] and game["history"][0]["signals"] == ["live"]
    first_row = next(csv.DictReader(rig.http.get("/api/game.csv").text.splitlines()))
    assert first_row["ended"] == played["ended"]


@pytest.mark.slow
def test_the_demo_plays_by_itself_with_no_page(keep, serve, model):
    headset = keep(closing(SyntheticHeadset(unique(), 0)))
    rig = serve(model, headset.source_id, headset, seed=0)
    rig.do("POST", "profiles", name="Ann"), rig.do("POST", "game")
    played = wait_for(lambda: rig.do("GET", "game")["rounds"], 120)[0]
    assert (played["player"], played["signal"], played["outcome"]) == ("demo", "synthetic", "right")
    assert rig.stored("Ann")["game_rounds"] == []
    assert next(csv.DictReader(rig.http.get("/api/game.csv").text.splitlines()))["player"] == "demo"


def test_the_demo_and_a_real_headset_never_pass_for_each_other(keep, serve, model):
    own, headset = keep(Sender()), keep(closing(SyntheticHeadset(unique(), 0)))
    with serve() as earlier:
        earlier.pick(own.name), earlier.do("POST", "profiles", name="Ann")
    rig = serve(model, headset.source_id, headset)
    wait_for(lambda: rig.service.acquisition.find(own.name))
    rig.do("PUT", "profile", name="Ann"), rig.do("PUT", "sensitivity", sensitivity=0.2)
    assert rig.reading(headset.name) and rig.status()["demo"]
    assert rig.stored("Ann")["stream"] == own.name
    assert rig.pick(own.name) and not rig.status()["demo"]


@pytest.mark.slow
def test_a_replay_is_tallied_for_whoever_asks_later(serve, model, monkeypatch):
    monkeypatch.setattr(replay, "GRACE_S", 30)  # for the markers to be found on a busy computer
    recording, name = synthetic_recording(1, seed=7), unique()
    learnt = [{"name": "a.xdf", "fingerprint": recording.fingerprint()}]
    rig = serve(replace(model, provenance={"files": learnt}), name)
    seen = []
    rig.service.live.set_tap("warnings", lambda *_: seen or seen.extend(rig.status()["warnings"]))
    replay.replay([recording], name, speed=10)
    tally = rig.until(lambda status: status["replay_ended"])["replay"]
    assert (tally["right"], tally["wrong"], tally["missed"]) == (4, 0, 0)
    assert any("has learnt from the trials that are played" in warning for warning in seen)


@pytest.mark.slow
def test_a_replay_with_unknown_markers_gets_a_hint(serve, model, monkeypatch):
    monkeypatch.setattr(replay, "GRACE_S", 30)
    recording, name = synthetic_recording(1), unique()
    recording.markers = [replace(marker, text="T1") for marker in recording.markers]
    rig = serve(model, name)
    replay.replay([recording], name, speed=10)
    assert "markers (T1) name no direction" in rig.status()["warnings"][-1]
