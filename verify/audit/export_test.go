package audit

// PairedFormulation is OfFormulation with the warnings of the text alone.
var PairedFormulation = pairedFormulation
