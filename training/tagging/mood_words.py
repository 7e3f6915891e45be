"""AllMusic's mood words, with synonyms merged under the commonest or plainest of them.

The merging is model-labelled. Every group is a candidate, and the fit says which can be heard.
A word with under 15 records is left out, since it would be learned from an artist or two.
"""

_GROUPS = """
tender: gentle, delicate, soft
nostalgic: nostalgic, wistful, yearning, sentimental, reflective
calm: calm, peaceful, soothing, meditative
powerful: powerful, strong, mighty, epic, majestic
joyful: joyous, happy, cheerful, gleeful, celebratory, exuberant, euphoric, uplifting, optimistic
tense: tense, anxious, nervous, jittery, paranoid
sad: sad, melancholy, plaintive, lonely
solemn: somber, reverent, stately, serious, austere
angry: angry, hostile, outraged, belligerent, confrontational, aggressive
fiery: fiery, fierce, explosive
harsh: harsh, uncompromising
intense: intense, visceral, urgent, cathartic
reckless: reckless, volatile, manic
raucous: raucous, rowdy, boisterous, rambunctious
rebellious: rebellious, irreverent, brash
snide: snide, sarcastic, cynical, acerbic, sardonic
bitter: bitter
menacing: menacing, ominous, malevolent, threatening
eerie: eerie, spooky, unsettling
bleak: bleak, gloomy, nihilistic
brooding: brooding
anguished: anguished, distraught, angst-ridden
weary: weary
bittersweet: bittersweet, poignant
autumnal: autumnal, wintry
quiet: quiet, reserved, restrained, sparse
mellow: mellow, relaxed, laid-back, lazy
dreamy: dreamy, ethereal
atmospheric: atmospheric, spacey
hypnotic: hypnotic, circular, trippy, druggy
spiritual: spiritual, mystical
pastoral: pastoral, rustic
earthy: earthy, organic
elegant: elegant, refined, sophisticated, stylish
lush: lush
smooth: smooth, slick
romantic: romantic
sweet: sweet, sugary
innocent: innocent, naive, precious, pure
sensual: sensual, sexy, erotic
raunchy: sexual, sleazy, trashy, hedonistic
spicy: spicy
gritty: gritty, gutsy, greasy
passionate: passionate
lively: lively, energetic, exciting, thrilling
rousing: rousing
rollicking: rollicking, freewheeling, swinging
playful: playful, fun, carefree, giddy
humorous: humorous, silly, witty, campy
whimsical: whimsical, quirky, eccentric
amiable: amiable, good natured, good-natured, agreeable, warm
sunny: summery, bright, sparkling, effervescent, light, springlike
swaggering: swaggering, confident, bravado, thuggish, street-smart
cerebral: cerebral, complex, difficult, knotty, technical, elaborate
literate: literate, wry
cold: cold, clinical, detached
theatrical: theatrical, dramatic
outrageous: outrageous, provocative
messy: messy, ramshackle
"""
MOOD_WORDS = {
    mood: frozenset(words.split(", "))
    for mood, words in (line.split(": ") for line in _GROUPS.strip().splitlines())
}
