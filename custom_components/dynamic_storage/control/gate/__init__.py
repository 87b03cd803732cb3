"""The gate that every command passes. It needs no price, model, plan or clock."""

from .cap import Cap
from .claims import Bound, Claim, Limits, Rank, Share, Shares, Use
from .sharing import share_out

__all__ = ["Bound", "Cap", "Claim", "Limits", "Rank", "Share", "Shares", "Use", "share_out"]
