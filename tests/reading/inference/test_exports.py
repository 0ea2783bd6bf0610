"""Layouts that real tools write, with invented rows."""

import pytest

from bsc.reading import ColumnError, ReadOptions, read_events
from bsc.stream.build import read_stream
from tests.reading.helpers import doubts_of, events_in, exported, roles_of, upload, warned

# The header, a row, and the source, target and time that are meant.
EXPORTS = {
    "bank, account twice": (
        "Timestamp,From Bank,Account,To Bank,Account,Amount Paid",
        "{at},0{ga},8F{a:03},0{gb},8F{b:03},{money}",
        ("Account", "Account (5)", "Timestamp"),
    ),
    "bank, after pandas": (
        "Timestamp,From Bank,Account,To Bank,Account.1",
        "{at},0{ga},8F{a:03},0{gb},8F{b:03}",
        ("Account", "Account.1", "Timestamp"),
    ),
    "bank, branch and IBAN": (
        "date,sender_branch,sender_iban,receiver_branch,receiver_iban",
        "{at},B{ga},DE{a:04},B{gb},DE{b:04}",
        ("sender_iban", "receiver_iban", "date"),
    ),
    "bank, counterparty": (
        "booked,account,counterparty_account,amount,balance",
        "{at},DE{a:04},DE{b:04},{money},{big}",
        ("account", "counterparty_account", "booked"),
    ),
    "mobile money, whole balances": (
        "step,amount,nameOrig,oldbalanceOrg,newbalanceOrig,nameDest,oldbalanceDest,newbalanceDest",
        "{step},{big},C{row},{seconds},{billed},M{b},{seconds},{billed}",
        ("nameOrig", "nameDest", "step"),
    ),
    "tweets with a client app": (
        "user_id,status_id,created_at,source,reply_to_status_id,reply_to_user_id",
        ["x{a},x9{row},{at},{app},x9{big},x{b}", "x{a},x9{row},{at},{app},NA,NA"],
        ("user_id", "reply_to_user_id", "created_at"),
    ),
    "tweets by screen name": (
        "id,created_at,source,screen_name,in_reply_to_screen_name,retweet_count",
        ["9{row},{at},{app},u{a},u{b},{small}", *["9{row},{at},{app},u{a},,{small}"] * 3],
        ("screen_name", "in_reply_to_screen_name", "created_at"),
    ),
    "an app called source beside a target": (
        "time,user,source,target",
        "{at},u{a},{app},u{b}",
        ("user", "target", "time"),
    ),
    "forum": (
        "id,parent_id,author,parent_author,created_utc,score",
        "t{row},t{small},u{a},u{b},{epoch},{small}",
        ("author", "parent_author", "created_utc"),
    ),
    "calls without a header": (
        "",
        '"","555010{a:02}","700{small}00","in","SIP/t-{row}","SIP/3-{row}","{at}","{soon}",'
        '{seconds},{billed},"ANSWERED","{epoch}.{row}"',
        ("column 2", "column 3", "column 7"),
    ),
    "calls with seconds first": (
        "",
        "{at},{seconds},{billed},ANSWERED,+4420{a:04},+4430{b:04},{app}",
        ("column 5", "column 6", "column 1"),
    ),
    "calls with odd names": (
        "calldate,duration,billsec,anum,bnum",
        "{at},{seconds},{billed},555{a:04},666{b:04}",
        ("anum", "bnum", "calldate"),
    ),
    "packets with a time difference": (
        "frame.number,frame.time_delta,frame.time_relative,ip.src,ip.dst",
        "{row},0.{big},{row}.5,10.0.0.{a},10.0.0.{b}",
        ("ip.src", "ip.dst", "frame.time_relative"),
    ),
    "an unknown kind of difference": (
        "rtt_time,capture_time,src,dst",
        "0.{big},{row}.5,h{a},h{b}",
        ("src", "dst", "capture_time"),
    ),
    "a duration called time": (
        "caller,callee,call_time,day",
        "{a},{b},{seconds},{step}",
        ("caller", "callee", "day"),
    ),
    "bank, right to left": (
        "Account,To Bank,Account,From Bank,Timestamp",
        "8F{b:03},0{gb},8F{a:03},0{ga},{at}",
        ("Account (3)", "Account", "Timestamp"),
    ),
    "flows with countries": (
        "src_country,dst_country,src_host,dst_host,ts",
        "C{ga},C{gb},h{a},h{b},{epoch}",
        ("src_host", "dst_host", "ts"),
    ),
    "rides that end first": (
        "ended_at,started_at,start_station_id,end_station_id,start_lat,end_lat",
        "{soon},{at},{a},{b},40.{a},40.{b}",
        ("start_station_id", "end_station_id", "started_at"),
    ),
    "epoch bounds called from and to": (
        "from,to,node1,node2",
        "{epoch},{epoch_later},{a},{b}",
        ("node1", "node2", "from"),
    ),
    "members numbered within households": (
        "h1,m1,h2,m2,day",
        ["H{small},{a},H{small},{b},{step}"] * 5 + ["H{small},{a},H9,{a},{step}"],
        ("h1+m1", "h2+m2", "day"),
    ),
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_names_are_weighed_against_content(kind):
    header, template, meant = EXPORTS[kind]
    assert roles_of(events_in(exported(header, template))) == meant


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("source,target,time", "{a},{b},{at}"),
        ("from_id,from_name,to_id,to_name,date", "{a},N{a},{b},N{b},{at}"),
        ("src_ip,src_port,dst_ip,dst_port,ts", "10.0.0.{a},{big},10.0.0.{b},44{small},{epoch}"),
        ("from,from_dept,to,to_dept,time", "u{a},D{ga},u{b},D{gb},{step}"),
        ("user_id,friend_id,time", "{a},{b},{step}"),
        ("", "{epoch}\t{a}\t{b}\tC{ga}\tC{gb}"),
        ("", "{a} {b} {small} {epoch}"),
    ],
)
def test_a_plain_file_raises_no_doubt(header, template):
    assert events_in(exported(header, template)).warnings == ()


@pytest.mark.parametrize(
    ("header", "template", "rival"),
    [
        (*EXPORTS["bank, account twice"][:2], {"source": "From Bank", "target": "To Bank"}),
        ("From,To,Cc,Date", "u{a},u{b},u{c},{at}", {"source": "From", "target": "Cc"}),
        (
            "author,owner,reply_to_post,date",
            "u{a},v{b},p{item},{at}",
            {"source": "author", "target": "owner"},
        ),
        ("u,v,opened,seen", "{a},{b},{at},{later}", {"time": "seen"}),
        ("source,target,time", "{a},{item},{step}", {"two_sided": True}),
    ],
)
def test_a_doubt_names_the_rival_and_either_answer_settles_it(header, template, rival):
    file = upload(exported(header, template))
    [doubt] = doubts_of(read_events(file))
    assert doubt.readings[1].options == rival
    assert len({reading.sample for reading in doubt.readings}) == len(doubt.readings)
    for reading in doubt.readings:
        events = read_events(file, ReadOptions(**reading.options))
        assert doubt.question not in [each.question for each in doubts_of(events)]
        source, target = events.names[[events.sources[0], events.targets[0]]]
        assert reading.sample[0].startswith(f"{source} → {target}")


@pytest.mark.parametrize(
    ("header", "template", "message"),
    [
        (
            ",number,text,created_at,source,followers_count",
            "{row},{row},n {row},{at},{app},{big}",
            "",
        ),
        ("date,open,close,volume", "{at},{money},{big}.5,{big}", ""),
        ("order_id,date,product,price", "A{row},{at},{app},{money}", ""),
        ("sender,recipient,date,amount", ",u{b},{at},{money}", "'sender' is empty"),
    ],
)
def test_where_no_column_holds_nodes_the_columns_are_listed(header, template, message):
    with pytest.raises(ColumnError, match=message or "no two columns hold nodes") as caught:
        events_in(exported(header, template))
    assert header.split(",")[-1] in str(caught.value)


@pytest.mark.parametrize(
    ("header", "prefixes"),
    [
        ("", {"left", "right"}),
        ("userId,movieId,rating,timestamp", {"user", "movie"}),
        ("author_id,paper_id,n,time", {"author", "paper"}),
    ],
)
def test_users_and_items_that_share_ids_stay_apart(header, prefixes):
    stream = read_stream(upload(exported(header, "{a},{item},{small},{epoch}", rows=600)))
    assert (stream.nodes, stream.counts.self_loops, stream.directed) == (84, 0, False)
    assert {name.split()[0] for name in stream.snapshots[0].names} == prefixes
    assert stream.inspect()["two_sided"] is True
    assert warned(stream, "two_sided=False")


def test_sides_can_be_set_either_way():
    file = upload(exported("user,item,time", "{a},{b},{step}"))
    assert read_stream(file, two_sided=False).nodes == 24
    assert read_stream(upload(exported("", "{a},{b},{epoch}")), two_sided=True).nodes == 48
    assert read_stream(upload("% bip x\n1 2 1 5\n2 1 1 5\n"), two_sided=False).nodes == 2


def test_ids_of_two_kinds_that_never_meet_keep_their_names():
    events = events_in(exported("user_id,item_id,time", "{a},10{item},{step}"))
    assert all(name.isdigit() for name in events.names)


def test_a_day_and_an_hour_join_as_seconds():
    for hour, seconds in (("14", 50400), ("14:30", 52200)):
        events = events_in(f"u,v,day,hour\na,b,2,{hour}\n", time="day+hour")
        assert events.first_time == 2 * 86400 + seconds


def test_sensor_contacts_in_either_order_are_not_directed_in_silence():
    assert warned(read_stream(upload(exported("", "{row}0 {a} {b}", 900, 9))), "either order")
    assert not warned(read_stream(upload(exported("", "{epoch} {a} {b}", 900, 9))), "directed")


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("", "{epoch}\t{a}\t{b}\tC{ga}\tC{gb}"),
        ("source,source_dept,target,target_dept,time", "{a},C{ga},{b},C{gb},{step}"),
    ],
)
def test_group_columns_become_a_node_table(header, template):
    table = read_stream(upload(exported(header, template))).node_table
    assert table.groups == {str(node): f"C{node % 4}" for node in range(1, 25)}


def test_name_columns_become_a_node_table_and_other_columns_do_not():
    named = exported("from_id,from_name,to_id,to_name,date", "{a},N{a},{b},N{b},{at}")
    assert events_in(named).node_table.names["7"] == "N7"
    other = exported("source,target,time,x_kind,y_kind", "{a},{b},{at},{app},{app}")
    assert events_in(other).node_table is None


def test_a_document_about_the_author_does_not_own_a_reply():
    author = '"{""bio"": ""I post about cats and about the weather in town %d""}"'
    rows = (f"{n + 1},{n // 2 or ''},{author % (n % 7)},u{n % 7},{n}\n" for n in range(40))
    events = events_in("id,parent_id,author,user_name,time\n" + "".join(rows))
    assert events.guesses.source == "user_name"
