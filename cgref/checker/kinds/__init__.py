"""Kinds of proof: one module each, named as `proof.kind` is, with _ for -.

A module has `verify(certificate, audit)`, which returns the claim in words or raises `Rejected`. If its
`problem` is not the usual one, it also has `problem_facts(document, audit)`, in the manner of `identity.facts`.
"""
