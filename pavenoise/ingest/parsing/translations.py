"""Fields' headers in Dutch, German, French and Spanish, the likeliest first and without their units."""

TRANSLATIONS = {
    "road": "weg, wegnummer, wegnr, wegnaam, wegnr hmp, rijksweg, straße, strasse, straßennummer, "
    "strassennummer, "
    "straßenbezeichnung, numéro de route, carretera, route number, route no, route name, route id, state "
    "highway",
    "direction": "richting, rijrichting, baan, rijbaan, zijde, pos tv wol, richtung, fahrtrichtung, "
    "fahrbahn, seite, "
    "sens, côté, sentido, calzada, side",
    "carriageway": "baan, rijbaan, zijde, richting, seite, richtung, côté, side",
    "lane": "strook, rijstrook, fahrstreifen, fahrspur, spur, voie, carril",
    "lanes": "rijstroken, aantal rijstroken, stroken, fahrstreifen, anzahl fahrstreifen, nombre de voies, "
    "carriles",
    "section_id": "wegvak, wegvak id, wvk id, abschnitt, abschnitt id, tronçon, tramo",
    "function": "baansoort, baansubsoort, bst code",
    "date": "datum, meetdatum, datum meting, messdatum, date de mesure, fecha",
    "laid": "aanleg, aanlegdatum, datum aanleg, aangelegd, einbau, einbaudatum, baudatum, date de pose",
    "surface": "deklaag, deklaagsoort, wegdek, wegdektype, verharding, deckschicht, belag, revêtement, "
    "pavimento",
    "start_m": "van, begin, hm van, km van, van tot, hectometer, hectometrering, hm, von, anfang, von "
    "station, "
    "station, stationierung, début, de, desde, km, kilometre, kilometer, milepost, milepoint, mile",
    "end_m": "tot, eind, einde, bis, ende, bis station, fin, hasta, finish",
    "marker_post": "hectometre, hectometer, hectometerpaal, hectometrering, hectomtrng, hm, hmp, hm paal, "
    "kilometre post, "
    "km post, kilometer, kilometre, km, pk, milepost, mile marker, milepoint, mile, reference post",
    "ref_speed_kmh": "referentiesnelheid, ref snelheid, referenzgeschwindigkeit, bezugsgeschwindigkeit, "
    "vitesse de référence",
    "speed_kmh": "snelheid, geschwindigkeit, vitesse, velocidad",
    "cpx_db": "cpx niveau, geluidniveau, geluidsniveau, niveau, cpx pegel, pegel, nivel",
    "tyre": "band, meetband, reifen, messreifen, pneu",
    "air_c": "luchttemperatuur, lufttemperatur, température de l'air, temperatuur, temperatur",
    "run": "rit, meetrit, messfahrt, fahrt, passage",
    "year": "jaar, teljaar, jahr, année, año",
    "aadt": "intensiteit, etmaalintensiteit, weekdaggemiddelde, mvt etmaal, dtv, dtv kfz, tmja, mja, imd, "
    "adt",
    "heavy_pct": "vrachtverkeer, pct vracht, aandeel vracht, aandeel vrachtverkeer, vrachtpercentage, sv "
    "anteil, "
    "schwerverkehrsanteil, lkw anteil, pct pl, pct pesados, truck pct, pct trucks, heavy vehicles pct",
    "dwellings": "woningen, aantal woningen, wohnungen, wohneinheiten, logements, viviendas, housing units",
    "lat": "breedtegraad, breite, breitengrad, latitud",
    "lon": "lengtegraad, längengrad, longitud",
    "easting": "x coördinaat, rechtswert, ostwert, x koordinate, x coord",
    "northing": "y coördinaat, hochwert, nordwert, y koordinate, y coord",
    "note": "opmerking, opmerkingen, bemerkung, remarque",
    "product": "produkt, produit",
    "geometry": "geometrie",
}
