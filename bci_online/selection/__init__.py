"""Searches for channels, features or an SVM's settings, on the training rows alone."""

from bci_online.selection.base import Selector
from bci_online.selection.channels import EnergyRanking
from bci_online.selection.floating import FloatingSelector
from bci_online.selection.genetic import GeneticSelector, GeneticSVMClassifier
from bci_online.selection.swarm import BinaryPSOSelector, OneDimensionalPSOSelector

__all__ = [
    "BinaryPSOSelector",
    "EnergyRanking",
    "FloatingSelector",
    "GeneticSVMClassifier",
    "GeneticSelector",
    "OneDimensionalPSOSelector",
    "Selector",
]
