"""The names of layers and blocks, and the words on a sheet, in several languages."""

# ruff: noqa: E501

_LANGUAGES = ("en", "de", "fr", "es", "ru", "zh")
_HABITS = ("aia", "misleading", *_LANGUAGES)

# One column for each of _HABITS. A slash separates names of which a sheet uses one.
_LAYERS = {
    "wall": "A-WALL/A-WALL-EXTR/A-WALL-FULL|Walls in section/Section - Cut Walls/Structure above ground/Wall outline (no hatch)|Walls/WALL/External Walls/Masonry|Wände/Aussenwand/MAUERWERK|Murs/MURS PORTEURS/Maçonnerie|Muros/PAREDES/A-MUROS|Стены/Стены несущие/АР_Стены|墙体/墙/外墙",
    "partition": "A-WALL-INTR/I-WALL/A-WALL-PRHT|Room dividers/Office partitions/Drywall - new|Partitions/Int Walls/Stud|Innenwand/Trockenbau|Cloisons/CLOISON|Tabiques/Tabiquería|Перегородки|隔墙/内墙",
    "fill": "A-WALL-PATT|Section fill/Cut pattern|Hatch/Poche|Schraffur|Hachures|Sombreado/ACHURADO|Штриховка|填充",
    "column": "S-COLS/A-COLS|Grid columns/Frame - posts|Columns/Structure|Stützen|Poteaux|Pilares/COLUMNAS|Колонны|柱",
    "door": "A-DOOR/A-DOOR-FULL|Wall openings - doors/Doors and frames/Door swings (detail)|Doors/DOOR/Joinery|Türen/TUEREN|Portes/Menuiseries|Puertas/Carpintería|Двери/Проемы|门/门窗",
    "window": "A-GLAZ/A-WIND|Wall openings - glazed/Window frames/Curtain wall|Windows/Glazing|Fenster|Fenêtres/Châssis|Ventanas|Окна/Витражи|窗/幕墙",
    "stair": "A-FLOR-STRS/S-STRS|Floor - steps/Vertical circulation/Stair section|Stairs/STAIR/Staircase|Treppen|Escaliers|Escaleras/GRADAS|Лестницы|楼梯",
    "railing": "A-FLOR-HRAL|Balcony guard/Edge protection|Railings/Balustrade|Geländer|Garde-corps|Barandillas|Ограждения|栏杆",
    "furniture": "A-FURN/I-FURN|Wall units/Indoor furniture/Outdoor and indoor seating|Furniture/FF&E|Möbel/Einrichtung|Mobilier|Mobiliario/MUEBLES|Мебель|家具",
    "fixture": "P-FIXT/A-FLOR-PFIX|Wall hung sanitary/Fittings by others|Sanitary/Fixtures|Sanitär|Sanitaires|Sanitarios|Сантехника|洁具",
    "finish": "A-FLOR-PATT|Wall and floor tiles/Flooring/Entrance matting and tiles|Floor finish/Tiles|Bodenbelag/Fliesen|Carrelage/Sols|Pavimento/PISOS|Полы/Плитка|地面铺装",
    "zone": "A-AREA/A-AREA-BDRY|Net area inside walls/Room - Entrance and others/Exit access areas|Rooms/Spaces/Zones|Räume/Raumpolygon|Locaux/Surfaces|Recintos/Áreas|Помещения/Зоны|房间/面积",
    "label": "A-AREA-IDEN/A-ANNO-TEXT|Room and door names/Wall notes|Text/Room names|Raumstempel/Text|Textes|Textos|Текст|文字",
    "tag": "A-DOOR-IDEN|Door numbers/Exit door tags|Tags/Marks|Türnummern|Repères|Etiquetas|Марки|门编号",
    "dimension": "A-ANNO-DIMS|Wall dimensions/Door setting out|Dimensions/DIM|Bemassung|Cotations|Cotas|Размеры|标注",
    "grid": "S-GRID/A-GRID|Wall axes/Column lines|Grid/Axes|Achsen|Axes|Ejes|Оси|轴线",
    "symbol": "A-ANNO-SYMB|Wall section marks/Markers|Symbols|Schnittlinien|Symboles|Símbolos|Обозначения|符号",
    "site": "C-PROP/L-SITE|Boundary wall line/Site entrance and plot|Site/Boundary|Grundstück|Parcelle|Terreno|Участок|用地红线",
    "plant": "L-PLNT|Green wall and trees|Trees/Planting|Bäume|Arbres|Vegetación|Озеленение|绿化",
    "frame": "G-ANNO-TTLB|Frame/Outer frame|Border/Title block|Planrahmen|Cartouche|Cajetín|Рамка|图框",
    "view": "A-ELEV|Walls beyond/Doors in elevation|Elevation|Ansicht|Façade|Alzado|Фасад|立面",
    "electrical": "E-LITE/E-POWR|Wall lights/Wall sockets|Electrical|Elektro|Électricité|Electricidad|Электрика|电气",
    "old": "A-WALL-DEMO/A-WALL-OPT1|Walls/Walls rev A|Walls old/Option B|Wände alt|Murs ancien|Muros anterior|Стены старые|原墙体",
}
_ODD_WINDOW_LAYERS = ["Crystal", "ALU", "Layer100", "Thin lines", "Pen 0.13", "Openings"]
NO_ENTRY_LAYERS = ["NO ENTRY", "No exit - staff only", "ENTREE INTERDITE", "Keep clear of exit"]

# One column for each of _LANGUAGES.
_WORDS = {
    "corridor": "Corridor/Hallway|Flur|Couloir/Dégagement|Pasillo|Коридор|走廊",
    "hall": "Hall/Workshop/Showroom|Halle|Atelier/Halle|Nave/Sala|Зал/Цех|大厅",
    "stair": "Stair|Treppenhaus|Escalier|Escalera|Лестничная клетка|楼梯间",
    "yard": "Courtyard/Garden|Innenhof|Cour/Patio|Patio|Двор|庭院",
    "office": "Office/Meeting/Classroom/Store|Büro/Besprechung/Lager|Bureau/Réunion/Salle|Oficina/Aula/Almacén|Кабинет/Класс/Склад|办公室/会议室/教室",
    "living": "Living/Kitchen/Dining|Wohnen/Küche|Séjour/Cuisine|Salón/Cocina|Гостиная/Кухня|客厅/厨房",
    "bedroom": "Bedroom/Guest room|Schlafen/Kind|Chambre|Dormitorio|Спальня|卧室",
    "toilet": "WC/Bath|WC/Bad|WC/SdB|Aseo/Baño|Санузел|卫生间",
    "balcony": "Balcony|Balkon|Balcon|Balcón|Балкон|阳台",
    "entrance": "ENTRANCE/EXIT|EINGANG/AUSGANG|ENTRÉE/SORTIE|ACCESO/SALIDA|ВХОД/ВЫХОД|入口/出口",
    "up": "UP|auf|M|SUBE|вверх|上",
    "down": "DN|ab|D|BAJA|вниз|下",
    "level 0": "GROUND FLOOR PLAN|Grundriss Erdgeschoss|REZ-DE-CHAUSSÉE|PLANTA BAJA|План 1 этажа|一层平面图",
    "level 1": "FIRST FLOOR PLAN|Grundriss 1. Obergeschoss|1ER ÉTAGE|PLANTA PRIMERA|План 2 этажа|二层平面图",
    "level 2": "SECOND FLOOR PLAN|Grundriss 2. Obergeschoss|2E ÉTAGE|PLANTA SEGUNDA|План 3 этажа|三层平面图",
    "legend": "LEGEND/KEY|Legende|LÉGENDE|LEYENDA|Условные обозначения|图例",
    "elevation": "SOUTH ELEVATION|Ansicht Süd|FAÇADE SUD|ALZADO SUR|Фасад 1-5|南立面图",
    "section": "SECTION A-A|Schnitt A-A|COUPE A-A|SECCIÓN A-A|Разрез 1-1|1-1剖面图",
    "electrical": "ELECTRICAL PLAN/LIGHTING LAYOUT|Elektroplan|PLAN ÉLECTRICITÉ|INSTALACIÓN ELÉCTRICA|План освещения|照明平面图",
    "wall": "Wall|Wand|Mur|Muro|Стена|墙",
    "door": "Door|Tuer|Porte|Puerta|Дверь|门",
    "window": "Window|Fenster|Fenetre|Ventana|Окно|窗",
    "project": "Proposed new building|Neubau|Construction neuve|Obra nueva|Новое здание|新建工程",
}


def word(rng, style, meaning):
    """Return one of the words for `meaning` in the sheet's language."""
    return rng.choice(_WORDS[meaning].split("|")[_LANGUAGES.index(style.language)].split("/"))


def name_layers(rng, style):
    """Return the layer on which each role is drawn."""
    if style.layers in ("codes", "zero"):
        pattern = rng.choice(["Layer{}", "{}", "L{:03}", "PEN_{}", "K{}0"])
        codes = rng.sample(range(1, 99), len(_LAYERS))
        layers = {role: pattern.format(code) for role, code in zip(_LAYERS, codes, strict=True)}
    else:
        column = _HABITS.index({"plain": "en", "native": style.language}.get(style.layers, style.layers))
        layers = {role: rng.choice(names.split("|")[column].split("/")) for role, names in _LAYERS.items()}
    if style.layers == "zero":
        return dict.fromkeys(layers, "0") | {"old": layers["old"]}
    for role, host in [("partition", "wall"), ("column", "wall"), ("fill", "wall"), ("fixture", "furniture")]:
        if rng.random() < 0.5:
            layers[role] = layers[host]
    hosts = {"doors": layers["door"], "walls": layers["wall"], "odd": rng.choice(_ODD_WINDOW_LAYERS)}
    layers["window"] = hosts.get(style.window_layer, layers["window"])
    prefix = rng.choice(["xref-plan$0$", "Base_Floor$0$", "X-ARCH$1$"]) if style.xref_prefix else ""
    layers = {role: prefix + name for role, name in layers.items()}
    for role in ("furniture", "stair", "railing", "symbol", "frame", "site", "view", "finish"):
        if rng.random() < 0.12:
            layers[role] = "0"
    return layers
