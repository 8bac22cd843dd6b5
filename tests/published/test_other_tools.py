"""Figures from independent programs, for PCB 28 (CCQM-K25) and cerium-139 (BIPM.RI(II)-K1)."""

import pytest

import kclib

from studies import result, root, rounds_to, row, study

# The example of the NIST Consensus Builder 1.4: value, u and degrees of freedom.
PCB = {
    "IRMM": (34.30, 1.03, 60),
    "KRISS": (32.90, 0.69, 4),
    "NARL": (34.53, 0.83, 18),
    "NIST": (32.42, 0.29, 2),
    "NMIJ": (31.90, 0.40, 13),
    "NRC": (35.80, 0.38, 60),
}


def pcb(estimator):
    rows = [result(lab, x, u, dof=dof) for lab, (x, u, dof) in PCB.items()]
    return row(kclib.evaluate(study(root(rows, estimator))).reference)


@pytest.mark.parametrize(
    ("estimator", "value", "u", "tau"),
    [
        ("weighted-mean", 33.29956621, 0.183926733, None),  # metafor 3.8-1
        ("dersimonian-laird", 33.60043262, 0.7449979097, 1.711415401),
        ("dersimonian-laird-hartung", 33.60043262, 0.7449979097, 1.711415401),
        ("paule-mandel", 33.5853409, 0.6275640047, 1.405184875),
        ("reml", 33.58897752, 0.6513669867, 1.467696043),
        ("algorithm-a", 33.64166667, 0.8561962047, None),  # metRology 0.9-29-2
        ("largest-consistent-subset", 32.39782586, 0.2172701689, None),
    ],
)
def test_r_gives_the_same_to_a_millionth_of_u(estimator, value, u, tau):
    ours = pcb(estimator)
    assert (ours.value, ours.u) == pytest.approx((value, u), abs=1e-6 * u, rel=0)
    assert tau is None or ours.tau == pytest.approx(tau, abs=1e-6 * u, rel=0)


@pytest.mark.parametrize(
    ("estimator", "u"),
    [("dersimonian-laird-bootstrap", 0.77), ("bayes-gauss", 0.79), ("linear-pool", 1.55)],
)
def test_the_consensus_builders_manual_within_its_simulation_noise(estimator, u):
    ours = pcb(estimator)
    assert ours.value == pytest.approx(33.6, abs=0.05 + 0.05 * u)
    assert ours.u == pytest.approx(u, abs=0.005 + 0.05 * u)


def test_the_manuals_posterior_mean_of_tau():
    assert rounds_to(pcb("bayes-gauss").tau, "1.68")


def test_the_power_moderated_mean_gives_the_bipms_figures_for_cerium_139():
    old = [
        (132330, 1180),
        (132020, 480),
        (132770, 340),
        (132930, 800),
        (132690, 480),
        (133380, 440),
        (132760, 590),
    ]
    rows = [result(f"expired {i}", x, u, status="expired") for i, (x, u) in enumerate(old)]
    rows += [
        result("LNE-LNHB", 132740, 510),
        result("NMIJ", 132740, 350),
        result("NMISA", 133810, 730),
    ]
    rows += [result("PTB", 132610, 340), result("VNIIM", 133060, 280, status="excluded")]
    evaluation = kclib.evaluate(study(root(rows, "power-moderated-mean")))
    reference, table = row(evaluation.reference), evaluation.equivalence.set_index("lab")
    assert (round(reference.value, -1), round(reference.u, -1)) == (132770, 140)
    assert table.loc[["NMIJ", "PTB", "VNIIM"], ["d", "U95"]].round(-1).to_numpy().tolist() == [
        [-30, 650],
        [-160, 630],
        [290, 630],
    ]
    assert len(table) == 5
