from sdtm_nca.qualification import protocols


def keep_cases(monkeypatch, *ids):
    """Cuts the protocols down to some cases, and the requirements to theirs."""
    cases = [case for case in protocols.cases() if case.id in ids]
    named = [each for each in protocols.requirements() if any(each.id in c.requirements for c in cases)]
    monkeypatch.setattr(protocols, "cases", lambda: cases)
    monkeypatch.setattr(protocols, "requirements", lambda: named)
