"""The Greek letters and the constellations that stars' names are made of."""

GREEK = {
    "alf": ("α", "alpha", "alp", "alfa"),
    "bet": ("β", "beta"),
    "gam": ("γ", "gamma"),
    "del": ("δ", "delta"),
    "eps": ("ε", "epsilon"),
    "zet": ("ζ", "zeta"),
    "eta": ("η",),
    "tet": ("θ", "theta", "the"),
    "iot": ("ι", "iota"),
    "kap": ("κ", "kappa"),
    "lam": ("λ", "lambda"),
    "mu": ("μ",),
    "nu": ("ν",),
    "xi": ("ξ", "ksi"),
    "omi": ("ο", "omicron"),
    "pi": ("π",),
    "rho": ("ρ",),
    "sig": ("σ", "sigma"),
    "tau": ("τ",),
    "ups": ("υ", "upsilon"),
    "phi": ("φ",),
    "chi": ("χ", "khi"),
    "psi": ("ψ",),
    "ome": ("ω", "omega"),
}
"""Each letter's abbreviation, with the letter itself and then its other spellings."""

_CONSTELLATIONS = """
And Andromedae, Ant Antliae, Aps Apodis, Aqr Aquarii, Aql Aquilae, Ara Arae, Ari Arietis,
Aur Aurigae, Boo Bootis, Cae Caeli, Cam Camelopardalis, Cnc Cancri, CVn Canum Venaticorum,
CMa Canis Majoris, CMi Canis Minoris, Cap Capricorni, Car Carinae, Cas Cassiopeiae, Cen Centauri,
Cep Cephei, Cet Ceti, Cha Chamaeleontis, Cir Circini, Col Columbae, Com Comae Berenices,
CrA Coronae Australis, CrB Coronae Borealis, Crv Corvi, Crt Crateris, Cru Crucis, Cyg Cygni,
Del Delphini, Dor Doradus, Dra Draconis, Equ Equulei, Eri Eridani, For Fornacis, Gem Geminorum,
Gru Gruis, Her Herculis, Hor Horologii, Hya Hydrae, Hyi Hydri, Ind Indi, Lac Lacertae, Leo Leonis,
LMi Leonis Minoris, Lep Leporis, Lib Librae, Lup Lupi, Lyn Lyncis, Lyr Lyrae, Men Mensae,
Mic Microscopii, Mon Monocerotis, Mus Muscae, Nor Normae, Oct Octantis, Oph Ophiuchi, Ori Orionis,
Pav Pavonis, Peg Pegasi, Per Persei, Phe Phoenicis, Pic Pictoris, Psc Piscium, PsA Piscis Austrini,
Pup Puppis, Pyx Pyxidis, Ret Reticuli, Sge Sagittae, Sgr Sagittarii, Sco Scorpii, Scl Sculptoris,
Sct Scuti, Ser Serpentis, Sex Sextantis, Tau Tauri, Tel Telescopii, Tri Trianguli,
TrA Trianguli Australis, Tuc Tucanae, UMa Ursae Majoris, UMi Ursae Minoris, Vel Velorum,
Vir Virginis, Vol Volantis, Vul Vulpeculae
"""
GENITIVES = dict(entry.strip().split(" ", 1) for entry in _CONSTELLATIONS.split(","))
"""Each constellation's abbreviation, with the form that follows a star's letter or number."""
