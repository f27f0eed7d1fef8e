(** The classical principles that the development takes from Coq's standard library. It declares none itself. *)

From Coq Require Export Classical FunctionalExtensionality PropExtensionality IndefiniteDescription.
From Coq Require Export Arith Lia List Setoid Morphisms.
Export ListNotations.
